import { discs, legalMoves, moveName, PASS, type Side, sideName } from "../../src/othello/mod.ts";
import { Card, Choice, Problems, useDrop, useWindowEvent } from "../shared/controls.tsx";
import { useModel, type ViewProps } from "../shared/model.ts";
import { type JSX, useEffect, useRef } from "../shared/preact.ts";
import { Board } from "./board.tsx";
import type { Turn } from "./game_tree.ts";
import { linkTo } from "./link.ts";
import { MistakeHere } from "./mistakes.tsx";
import { Evaluation, GameCard, OpenCard, Strength, TreeCard } from "./panels.tsx";
import { type Arrival, Session } from "./session.ts";
import { Setup } from "./setup.tsx";

const MODES = [["Analyse", undefined], ["Play Black", "X"], ["Play White", "O"]] as const;
const STEPS = [
  ["Home", -Infinity, "First position", "M5 4v12M15 4l-7 6 7 6"],
  ["ArrowLeft", -1, "Previous move", "M13 4l-7 6 7 6"],
  ["ArrowRight", 1, "Next move", "M7 4l7 6-7 6"],
  ["End", Infinity, "Last position", "M15 4v12M5 4l7 6-7 6"],
] as const;

function status({ current, activity, device, side }: Session): string {
  const { position, move, parent } = current;
  const { black, white } = discs(position);
  if (activity === "drawing") return "Drawing an opening…";
  if (legalMoves(position).length === 0) {
    return black === white
      ? `Drawn, ${black}–${white}.`
      : `${black > white ? "Black" : "White"} wins, ${black}–${white}.`;
  }
  const last = parent && move !== PASS
    ? `${sideName(parent.position.side)} played ${moveName(move!)}. `
    : "";
  if (activity && !device) return `${last}Starting the engine…`;
  if (activity === "thinking") return `${last}Kiln is thinking…`;
  return last + (side === position.side ? "Your move." : `${sideName(position.side)} to move.`);
}

/** Kiln moves again at once after the visitor's pass, so that is told until their next move. */
function passNotice({ current, side }: Session): string | undefined {
  const { path } = current;
  const since = side
    ? Math.max(
      0,
      path.findLastIndex(({ move, parent }) => move !== PASS && parent?.position.side === side),
    )
    : -1;
  const passer = path.slice(since).findLast(({ move }) => move === PASS)?.parent?.position.side;
  if (!passer) return undefined;
  const name = !side ? sideName(passer) : passer === side ? "You" : "Kiln";
  return `${name} had no legal move, and passed.`;
}

function Player({ session, side }: { session: Session; side: Side }): JSX.Element {
  const { position } = session.current;
  const colour = side === "X" ? "black" : "white";
  const name = session.side ? session.side === side ? "You" : "Kiln" : session.players?.[colour];
  return (
    <span class={position.side === side ? "player to-move" : "player"}>
      <span class={`disc ${colour}`} role="img" aria-label={sideName(side)} />
      <bdi>{name || sideName(side)}</bdi>
      <b>{discs(position)[colour]}</b>
    </span>
  );
}

function isTyping({ target }: Event): boolean {
  return target instanceof Element && target.matches("input, textarea, select");
}

function Table({ session, onPick }: { session: Session; onPick(turn: Turn): void }): JSX.Element {
  const passed = passNotice(session);
  return (
    <>
      <div class="row spread">
        <Player session={session} side="X" />
        <Player session={session} side="O" />
      </div>
      <Board
        turn={session.current}
        showScores={session.showsScores}
        mayMove={session.mayMove}
        onMove={(square) => session.move(square)}
      />
      <p class="status" role="status">
        {passed && <b class="passed">{passed}</b>}
        {status(session)}
      </p>
      <div class="row spread">
        <div class="joined">
          {STEPS.map(([key, by, label, path]) => (
            <button
              type="button"
              key={key}
              aria-label={label}
              title={label}
              onClick={() => session.step(by)}
            >
              <svg viewBox="0 0 20 20" aria-hidden="true">
                <path d={path} />
              </svg>
            </button>
          ))}
        </div>
        <button type="button" onClick={() => session.undo()}>Undo</button>
      </div>
      {session.showsScores && <MistakeHere session={session} onPick={onPick} />}
    </>
  );
}

/** The state of a history entry whose address this page wrote. */
const OURS = "othello";

function arrival(): Arrival {
  return { hash: location.hash, ours: history.state === OURS };
}

function wasReloaded(): boolean {
  const [visit] = performance.getEntriesByType("navigation") as PerformanceNavigationTiming[];
  return visit?.type === "reload";
}

export function View({ active, hasGpu }: ViewProps): JSX.Element {
  const session = useModel(() => new Session({ ...arrival(), reloaded: wasReloaded() }, hasGpu));
  const { side, shelf, settingUp } = session;
  const table = useRef<HTMLDivElement>(null);
  /** On a phone the cards are below the board. */
  const showTable = (): void =>
    void requestAnimationFrame(() => table.current?.scrollIntoView({ block: "nearest" }));
  const andShow =
    <Given extends unknown[]>(act: (...given: Given) => void) => (...given: Given): void => {
      act(...given);
      showTable();
    };
  const pick = andShow((turn: Turn) => session.pick(turn));
  const link = linkTo(session);
  useEffect(() => session.enable(active), [active]);
  useEffect(() => {
    // Browsers limit how often the address may change, and a held key steps quickly.
    const timer = active ? setTimeout(() => history.replaceState(OURS, "", link), 300) : undefined;
    return () => clearTimeout(timer);
  }, [active, link]);
  useEffect(() => session.keep(), [link, side, shelf.settings]);
  useWindowEvent("hashchange", true, () => session.arrive(arrival()));
  useWindowEvent("storage", true, () => session.changed());
  async function open(input: File | string): Promise<boolean> {
    const opened = await session.open(input);
    showTable();
    return opened;
  }
  const take = (data: DataTransfer): void => void open(data.files[0] ?? data.getData("text"));
  useDrop(active, take);
  useWindowEvent("paste", active, (event) => isTyping(event) || take(event.clipboardData!));
  useWindowEvent("keydown", active && !settingUp, (event) => {
    const step = STEPS.find(([key]) => key === event.key);
    if (!step || event.defaultPrevented || event.altKey || event.metaKey || isTyping(event)) return;
    event.preventDefault();
    session.step(step[1]);
  });

  return (
    <div class="othello">
      <h1 class="unseen">Othello</h1>
      <div class="table" ref={table}>
        <Problems messages={[...session.problems, session.failure]} />
        {settingUp
          ? (
            <Setup
              from={session.current.position}
              onEnd={andShow((start) => start ? session.newGame(start) : session.setUp(false))}
            />
          )
          : <Table session={session} onPick={pick} />}
      </div>
      <div class="stack">
        <Card title="Engine">
          <Choice
            label="Mode"
            options={MODES}
            value={side}
            disabled={(mode) => !hasGpu && !!mode}
            onChoose={(mode) => session.playAs(mode)}
          />
          {side && <Strength session={session} />}
          <div class="row" role="group" aria-label="Another game">
            <button type="button" aria-label="New game" onClick={andShow(() => session.newGame())}>
              New
            </button>
            <button type="button" disabled={!hasGpu} onClick={andShow(() => session.drawOpening())}>
              Random opening
            </button>
            <button type="button" onClick={andShow(() => session.setUp(true))}>Set up</button>
            {shelf.previous && (
              <button
                type="button"
                onClick={andShow(() => session.previousGame())}
              >
                Previous game
              </button>
            )}
          </div>
          <label class="row">
            <input
              type="checkbox"
              checked={session.showsScores}
              onChange={() => session.toggleScores()}
            />Show scores
          </label>
          {session.showsScores && !settingUp && <Evaluation session={session} />}
        </Card>
        {!settingUp && <GameCard session={session} onPick={pick} />}
        <OpenCard session={session} onOpen={open} />
        <TreeCard session={session} />
      </div>
    </div>
  );
}
