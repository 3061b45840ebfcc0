import { type ComponentChildren, type JSX, useEffect, useRef, useState } from "./preact.ts";

type Children = { readonly children?: ComponentChildren };

export function Card(
  { title, action, children }: Children & { title: string; action?: ComponentChildren },
): JSX.Element {
  return (
    <section class="card" aria-label={title}>
      <header>
        <h2>{title}</h2>
        {action}
      </header>
      {children}
    </section>
  );
}

/** Scrolls into view whenever there is `news`, since on a phone its cause may be a screen away. */
export function InView(
  { news, role, children }: Children & { news: unknown; role?: "alert" },
): JSX.Element {
  const element = useRef<HTMLDivElement>(null);
  useEffect(() => {
    if (news) element.current!.scrollIntoView({ block: "nearest" });
  }, [news]);
  return <div class="in-view" role={role} ref={element}>{children}</div>;
}

export function Problems({ messages }: { messages: readonly (string | undefined)[] }): JSX.Element {
  const texts = messages.filter(Boolean);
  return (
    <InView news={texts.join()} role="alert">
      {texts.map((text) => <p key={text} class="problem">{text}</p>)}
    </InView>
  );
}

/** For a button that turns from Start into Stop, which a double click would press as both. */
export function firstClick(act: () => unknown): (event: MouseEvent) => void {
  return ({ detail }) => void (detail <= 1 && act());
}

export function Facts(
  { rows }: { rows: readonly (readonly [string, ComponentChildren])[] },
): JSX.Element {
  return (
    <dl>
      {rows.map(([name, value]) => (
        <div key={name}>
          <dt>{name}</dt>
          <dd>{value}</dd>
        </div>
      ))}
    </dl>
  );
}

/** Where the clipboard is refused, the text is shown to be copied by hand. */
export function CopyButton({ text, children }: Children & { text(): string }): JSX.Element {
  const [outcome, setOutcome] = useState<"copied" | "refused">();
  async function copy(): Promise<void> {
    try {
      await navigator.clipboard.writeText(text());
      setOutcome("copied");
      setTimeout(setOutcome, 1500, undefined);
    } catch {
      setOutcome("refused");
    }
  }
  return (
    <>
      <button type="button" onClick={copy} aria-live="polite">
        {outcome === "copied" ? "Copied" : children}
      </button>
      {outcome === "refused" && (
        <textarea
          readOnly
          aria-label="Text to copy"
          value={text()}
          onBlur={() => setOutcome(undefined)}
        />
      )}
    </>
  );
}

/** Buttons side by side, of which one is pressed. */
export function Choice<Value>(
  { label, options, value, disabled, onChoose }: {
    label: string;
    options: readonly (readonly [string, Value])[];
    value: Value;
    disabled?(value: Value): boolean;
    onChoose(value: Value): void;
  },
): JSX.Element {
  return (
    <div class="joined wide" role="group" aria-label={label}>
      {options.map(([name, each]) => (
        <button
          type="button"
          key={name}
          aria-pressed={each === value}
          disabled={disabled?.(each)}
          onClick={() => onChoose(each)}
        >
          {name}
        </button>
      ))}
    </div>
  );
}

export function download(name: string, text: string, type = "text/plain"): void {
  const href = URL.createObjectURL(new Blob([text], { type }));
  Object.assign(document.createElement("a"), { href, download: name }).click();
  setTimeout(URL.revokeObjectURL, 60_000, href);
}

export function FileButton(
  { multiple, onFiles, children }: Children & { multiple?: boolean; onFiles(files: File[]): void },
): JSX.Element {
  const input = useRef<HTMLInputElement>(null);
  function chosen(): void {
    onFiles([...input.current!.files!]);
    // So that the same file can be chosen again after it has been mended.
    input.current!.value = "";
  }
  return (
    <>
      <button type="button" onClick={() => input.current!.click()}>{children}</button>
      <input ref={input} type="file" hidden multiple={multiple} onChange={chosen} />
    </>
  );
}

/** Listens on the whole window while `active`. */
export function useWindowEvent<Type extends keyof WindowEventMap>(
  type: Type,
  active: boolean,
  listener: (event: WindowEventMap[Type]) => void,
): void {
  const latest = useRef(listener);
  latest.current = listener;
  useEffect(() => {
    const forward = (event: WindowEventMap[Type]): void => latest.current(event);
    if (active) addEventListener(type, forward);
    return () => removeEventListener(type, forward);
  }, [type, active]);
}

/** Takes a drop anywhere, because one that misses its target would replace the page with the file. */
export function useDrop(active: boolean, onDrop: (data: DataTransfer) => void): void {
  useWindowEvent("dragover", active, (event) => event.preventDefault());
  useWindowEvent("drop", active, (event) => {
    event.preventDefault();
    onDrop(event.dataTransfer!);
  });
}
