/** The position: by the user's view, or by the game's `draw`, or as its actions. */
import { Problems } from "../shared/controls.tsx";
import { messageOf } from "../shared/format.ts";
import { type JSX, useEffect, useRef, useState } from "../shared/preact.ts";
import type { Table } from "./table.ts";
import type { GameView } from "./view.ts";
import { actionName } from "./words.ts";

const FOCUSABLE = "button, a[href], input, select, [tabindex]";

function TextPosition({ table }: { table: Table }): JSX.Element {
  const shown = table.shown!;
  if (shown.drawing === undefined) {
    const names = shown.moves.map((move) => actionName(shown, move));
    return <p class="drawing">{names.length ? `So far: ${names.join(", ")}` : "The start."}</p>;
  }
  const lines = String(shown.drawing).split("\n");
  // The style sheet fits the type to these.
  const style = {
    "--columns": Math.max(...lines.map((line) => line.length)),
    "--rows": lines.length,
  };
  return <pre class="drawing" style={style}>{lines.join("\n")}</pre>;
}

/** The view makes new elements each time, so the keyboard's focus moves to the one in the same place. */
function redraw(element: HTMLElement, view: GameView, table: Table): void {
  const controls = (): HTMLElement[] => [...element.querySelectorAll<HTMLElement>(FOCUSABLE)];
  const focused = controls().indexOf(document.activeElement as HTMLElement);
  const { shown, playable, hint } = table;
  element.replaceChildren();
  view(element, {
    position: shown!.position,
    actions: shown!.moves.map(({ action }) => action),
    playable,
    hint: hint === "wanted" ? undefined : hint,
    play: (action) => table.play(action),
  });
  controls()[focused]?.focus({ preventScroll: true });
}

export function Position({ table, viewFile }: { table: Table; viewFile?: string }): JSX.Element {
  const element = useRef<HTMLDivElement>(null);
  const [module, setModule] = useState<{ default: GameView }>();
  const [problem, setProblem] = useState<string>();
  const fail = (error: unknown): void => setProblem(`The view failed. ${messageOf(error)}`);
  useEffect(() => {
    if (viewFile) import(new URL(viewFile, location.href).href).then(setModule, fail);
  }, []);
  useEffect(() => {
    if (!module) return;
    try {
      redraw(element.current!, module.default, table);
      setProblem(undefined);
    } catch (error) {
      fail(error);
    }
  }, [module, table.shown, table.playable.length, table.hint]);
  return (
    <div class="position">
      <div class="view" ref={element} hidden={!viewFile || problem !== undefined} />
      {(!viewFile || problem) && <TextPosition table={table} />}
      <Problems messages={[problem]} />
    </div>
  );
}
