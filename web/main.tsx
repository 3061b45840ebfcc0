/** The shell: navigation, and what to say when there is no WebGPU. Views load when they are first shown. */
import { useOffline } from "./offline/use_offline.ts";
import { Problems, useDrop, useWindowEvent } from "./shared/controls.tsx";
import { fileUrl } from "./shared/files.ts";
import type { ViewProps } from "./shared/model.ts";
import { type ComponentType, type JSX, render, useEffect, useState } from "./shared/preact.ts";
import { hasWebGpu, NoGpu } from "./shared/webgpu.tsx";

const VIEWS = {
  othello: { title: "Othello", load: () => import("./othello/othello.tsx") },
  prove: { title: "Prove", load: () => import("./prove/prove.tsx") },
  device: { title: "This device", load: () => import("./device/device.tsx") },
};

type Name = keyof typeof VIEWS;
const NAMES = Object.keys(VIEWS) as Name[];

function shownView(): Name {
  return NAMES.find((name) => location.hash.split("?")[0] === `#${name}`) ?? "othello";
}

function Shell(): JSX.Element {
  const [shown, setShown] = useState(shownView);
  const [loaded, setLoaded] = useState<Partial<Record<Name, ComponentType<ViewProps>>>>({});
  const [hasGpu, setHasGpu] = useState<boolean>();
  const [failed, setFailed] = useState<Name>();
  const offline = useOffline(Object.keys(loaded).length > 0);
  useWindowEvent("hashchange", true, () => setShown(shownView()));
  useDrop(true, () => {});
  useEffect(() => void hasWebGpu().then(setHasGpu), []);
  useEffect(() => {
    document.title = `${VIEWS[shown].title} · Kiln`;
    setFailed(undefined);
    VIEWS[shown].load().then(
      ({ View }) => setLoaded((all) => ({ ...all, [shown]: View })),
      () => setFailed(shown),
    );
  }, [shown]);

  return (
    <>
      <header class="top">
        <span class="brand">
          <img src={fileUrl("icon.svg")} alt="" width="22" height="22" />Kiln
        </span>
        <nav aria-label="Views">
          {NAMES.map((name) => (
            <a key={name} href={`#${name}`} aria-current={name === shown ? "page" : undefined}>
              {VIEWS[name].title}
            </a>
          ))}
        </nav>
      </header>
      <main>
        {hasGpu === false && <NoGpu />}
        <Problems
          messages={failed === shown
            ? ["This view did not load. Reload the page to try again."]
            : []}
        />
        {NAMES.map((name) => {
          const View = loaded[name];
          return View && hasGpu !== undefined && (
            <div key={name} hidden={name !== shown}>
              <View active={name === shown} hasGpu={hasGpu} />
            </div>
          );
        })}
      </main>
      <footer>
        Everything here runs on your own GPU{offline && ", and works offline"}.{" "}
        <a href={fileUrl("LICENSE.txt")}>Licences</a>
      </footer>
    </>
  );
}

render(<Shell />, document.body);
