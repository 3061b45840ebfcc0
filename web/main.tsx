/** The shell: navigation, and what to say when there is no WebGPU. Views load when they are first shown. */
import { Problems, useDrop, useWindowEvent } from "./shared/controls.tsx";
import type { ViewProps } from "./shared/model.ts";
import { type ComponentType, type JSX, render, useEffect, useState } from "./shared/preact.ts";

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

function NoGpu(): JSX.Element {
  return (
    <p class="notice" role="alert">
      <strong>This browser offers no WebGPU that Kiln can run on.</strong>{" "}
      {isSecureContext ? "" : "The page must be opened over HTTPS or from localhost. "}
      Kiln needs Chrome or Edge 127 or later, Safari 26, or Firefox 141 on Windows and 147 on Macs
      with Apple silicon. On Linux WebGPU may have to be switched on in the browser's settings.
    </p>
  );
}

function Shell(): JSX.Element {
  const [shown, setShown] = useState(shownView);
  const [loaded, setLoaded] = useState<Partial<Record<Name, ComponentType<ViewProps>>>>({});
  const [hasGpu, setHasGpu] = useState<boolean>();
  const [failed, setFailed] = useState<Name>();
  const [offline, setOffline] = useState(false);
  useWindowEvent("hashchange", true, () => setShown(shownView()));
  useDrop(true, () => {});
  useEffect(() => {
    // Chrome 113 to 126 gives an adapter, but one without the `info` that Kiln reads.
    Promise.resolve(navigator.gpu?.requestAdapter()).catch(() => null).then((adapter) =>
      setHasGpu(!!adapter?.info)
    );
  }, []);
  const drawn = Object.keys(loaded).length > 0;
  useEffect(() => {
    // Only now, so that the copy for offline use does not hold up the first view.
    if (!drawn) return;
    navigator.serviceWorker?.register("service_worker.js")
      .then(() => navigator.serviceWorker.ready).then(() => setOffline(true), () => {});
  }, [drawn]);
  useEffect(() => {
    document.title = `${VIEWS[shown].title} · Kiln`;
    VIEWS[shown].load().then(
      ({ View }) => setLoaded((all) => ({ ...all, [shown]: View })),
      () => setFailed(shown),
    );
  }, [shown]);

  return (
    <>
      <header class="top">
        <span class="brand">
          <img src="icon.svg" alt="" width="22" height="22" />Kiln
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
          return View && (
            <div key={name} hidden={name !== shown}>
              <View active={name === shown} hasGpu={hasGpu === true} />
            </div>
          );
        })}
      </main>
      <footer>
        Everything here runs on your own GPU{offline && ", and works offline"}.{" "}
        <a href="LICENSE.txt">Licences</a>
      </footer>
    </>
  );
}

render(<Shell />, document.body);
