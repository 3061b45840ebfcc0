/** A button for each of the visitor's actions. Together they are one stop for the Tab key. */
import { type JSX, useEffect, useRef, useState } from "../shared/preact.ts";
import type { Table } from "./table.ts";
import { actionName } from "./words.ts";

const STEPS: Readonly<Record<string, number | undefined>> = {
  ArrowLeft: -1,
  ArrowUp: -1,
  ArrowRight: 1,
  ArrowDown: 1,
  Home: -Infinity,
  End: Infinity,
};

export function Actions({ table }: { table: Table }): JSX.Element {
  const { playable, hint, shown } = table;
  const group = useRef<HTMLDivElement>(null);
  const [chosen, setChosen] = useState(0);
  // The last turn's buttons stay while others move, so that the focus and the layout do too.
  const offered = useRef(playable);
  if (playable.length > 0) offered.current = playable;
  const actions = offered.current;
  const stop = Math.max(0, actions.findLastIndex((action) => action <= chosen));
  const button = (index: number): HTMLElement | undefined =>
    group.current?.querySelectorAll("button")[index];

  const hadFocus = group.current?.contains(document.activeElement);
  useEffect(() => {
    if (hadFocus && document.activeElement === document.body) button(stop)?.focus();
  }, [actions]);
  useEffect(() => {
    if (typeof hint === "number") button(actions.indexOf(hint))?.focus();
  }, [hint]);

  function onKeyDown(event: KeyboardEvent): void {
    const step = STEPS[event.key];
    if (step === undefined || event.altKey || event.metaKey) return;
    event.preventDefault();
    button(Math.min(actions.length - 1, Math.max(0, stop + step)))?.focus();
  }

  return (
    <div class="actions" role="toolbar" aria-label="Your actions" ref={group} onKeyDown={onKeyDown}>
      {actions.map((action, index) => (
        <button
          type="button"
          key={action}
          class={action === hint ? "hinted" : undefined}
          tabIndex={index === stop ? 0 : -1}
          aria-disabled={playable.length === 0}
          onFocus={() => setChosen(action)}
          onClick={() =>
            table.play(action)}
        >
          {actionName(shown!, { action, by: 0 })}
        </button>
      ))}
    </div>
  );
}
