/** The cards beside the board. */
import {
  legalMoves,
  moveName,
  PASS,
  scoreText,
  sideName,
  writeRecord,
} from "../../src/othello/mod.ts";
import { Card, CopyButton, download, Facts, FileButton, firstClick } from "../shared/controls.tsx";
import { grouped } from "../shared/format.ts";
import { type JSX, useState } from "../shared/preact.ts";
import type { GameFile } from "./game_file.ts";
import { movesOf, type Turn } from "./game_tree.ts";
import { Graph } from "./graph.tsx";
import { FULL_STRENGTH, LEVELS, MOVE_MS } from "./levels.ts";
import { linkTo } from "./link.ts";
import { Mistakes } from "./mistakes.tsx";
import type { Session } from "./session.ts";

type Props = { readonly session: Session };
type Picking = Props & { onPick(turn: Turn): void };

const FORMS = [["transcript", "transcript", "txt"], ["GGF", "ggf", "ggf"]] as const;

export function Strength({ session }: Props): JSX.Element {
  const { level, moveMs } = session.shelf.settings;
  const chosen = ({ currentTarget }: Event): number =>
    Number((currentTarget as HTMLSelectElement).value);
  return (
    <div class="row spread">
      <label class="row">
        Level
        <select
          value={level}
          onChange={(event) => session.configure({ level: chosen(event) })}
        >
          {LEVELS.map(({ name }, each) => <option key={name} value={each}>{name}</option>)}
        </select>
      </label>
      {level === FULL_STRENGTH && (
        <label class="row">
          Time for a move
          <select
            value={moveMs}
            onChange={(event) => session.configure({ moveMs: chosen(event) })}
          >
            {MOVE_MS.map((ms) => <option key={ms} value={ms}>{ms / 1000} s</option>)}
          </select>
        </label>
      )}
    </div>
  );
}

export function Evaluation({ session: { current: { analysis, position } } }: Props): JSX.Element {
  if (legalMoves(position).length === 0) return <p class="evaluation muted">The game is over.</p>;
  if (!analysis) return <p class="evaluation muted">No evaluation.</p>;
  const { score, exact, principalLine } = analysis;
  return (
    <div class="evaluation">
      <p>
        <b>{scoreText(score, exact)}</b> for {sideName(position.side)}{" "}
        <span class={exact ? "tag good" : "tag"}>{exact ? "✓ proven" : "estimate"}</span>
      </p>
      <p class="line">
        <span class="muted">Best line</span> {principalLine.map(moveName).join(" ")}
      </p>
    </div>
  );
}

function MoveButton({ session, turn, onPick }: Picking & { turn: Turn }): JSX.Element {
  const branches = turn.parent!.children.length > 1;
  const name = moveName(turn.move!);
  return (
    <button
      type="button"
      class={[turn.mistake && "mistake", branches && "branches"].filter(Boolean).join(" ")}
      aria-current={turn === session.current ? "step" : undefined}
      aria-label={`Move ${turn.number}, ${name}${turn.mistake ? ", a mistake" : ""}${
        branches ? ", with variations" : ""
      }`}
      onClick={() => onPick(turn.pastPass)}
    >
      <small>{turn.number}</small>
      {name}
    </button>
  );
}

export function GameCard({ session, onPick }: Picking): JSX.Element {
  const { current, review } = session;
  const played = current.line.filter(({ move }) => move !== undefined && move !== PASS);
  const fork = current.path.findLast(({ children }) => children.length > 1);
  const action = review
    ? (
      <button type="button" onClick={firstClick(() => session.stopReview())}>
        Stop at {review.done} of {review.line.length}
      </button>
    )
    : (
      <button
        type="button"
        disabled={played.length === 0 || !session.nextReviewMs}
        onClick={firstClick(() => session.reviewLine())}
      >
        {session.reviewedMs > 0 ? "Look deeper" : "Find mistakes"}
      </button>
    );
  return (
    <Card title="Game" action={action}>
      {session.note && <p class="note" dir="auto">{session.note}</p>}
      {session.showsScores && <Graph current={current} onPick={onPick} />}
      {session.showsScores && <Mistakes session={session} onPick={onPick} />}
      <div class="moves" role="group" aria-label="Moves">
        {played.map((turn) => (
          <MoveButton key={turn.number} session={session} turn={turn} onPick={onPick} />
        ))}
      </div>
      {fork && (
        <div class="moves" role="group" aria-label="Variations">
          <span class="muted">Variations</span>
          {fork.children.map((turn) => (
            <MoveButton key={turn.move} session={session} turn={turn} onPick={onPick} />
          ))}
        </div>
      )}
    </Card>
  );
}

/** What is being typed has its own state, or the engine's progress would redraw over it. */
function GameNumber({ session, file }: Props & { file: GameFile }): JSX.Element {
  const [typed, setTyped] = useState<string>();
  const { length } = file.records;
  return (
    <label class="row">
      Game{" "}
      <input
        type="number"
        min={1}
        max={length}
        value={typed ?? file.index + 1}
        onInput={({ currentTarget }) => setTyped(currentTarget.value)}
        onChange={({ currentTarget }) => session.showGame(currentTarget.valueAsNumber - 1)}
        onBlur={() => setTyped(undefined)}
      />{" "}
      of {grouped(length)}
    </label>
  );
}

export function OpenCard(
  { session, onOpen }: Props & { onOpen(input: File | string): Promise<boolean> },
): JSX.Element {
  const [text, setText] = useState("");
  const { file } = session;
  async function submit(event: Event): Promise<void> {
    event.preventDefault();
    if (await onOpen(text)) setText("");
  }
  function written(form: "transcript" | "ggf"): string {
    const { current: { line }, players } = session;
    return writeRecord({ start: line[0].position, moves: movesOf(line), players }, form);
  }
  return (
    <Card title="Open, save or share">
      <form onSubmit={submit}>
        <textarea
          rows={2}
          aria-label="A game or position"
          placeholder="Paste f5d6c3…, a link, a board, GGF, SGF or PGN, or drop a file"
          spellcheck={false}
          value={text}
          onInput={({ currentTarget }) => setText(currentTarget.value)}
        />
        <div class="row">
          <button type="submit" disabled={text.trim() === ""}>Load</button>
          <FileButton onFiles={([chosen]) => chosen && onOpen(chosen)}>Open a file</FileButton>
        </div>
      </form>
      {file && file.records.length > 1 && <GameNumber session={session} file={file} />}
      <div class="row">
        <CopyButton text={() => new URL(linkTo(session), location.href).href}>Copy link</CopyButton>
        {FORMS.map(([name, form]) => (
          <CopyButton key={name} text={() => written(form)}>Copy {name}</CopyButton>
        ))}
        {FORMS.map(([name, form, ending]) => (
          <button
            type="button"
            key={name}
            onClick={() => download(`othello.${ending}`, `${written(form)}\n`)}
          >
            Save {name}
          </button>
        ))}
      </div>
    </Card>
  );
}

export function TreeCard({ session: { tree, device } }: Props): JSX.Element {
  const count = (value?: number): string => value === undefined ? "–" : grouped(value);
  return (
    <Card title="Live tree" action={<span class="muted">{device?.adapter}</span>}>
      <progress aria-label="Nodes in use" value={tree?.live ?? 0} max={tree?.capacity ?? 1} />
      <Facts
        rows={[
          ["Simulations a second", count(tree?.perSecond)],
          ["Pool", tree ? `${grouped(tree.live)} of ${grouped(tree.capacity)}` : "–"],
          ["Pruned after moves", count(tree?.pruned)],
          ["Recycled under pressure", count(tree?.recycled)],
        ]}
      />
      <p class="muted" role="status">
        {device?.again && "The device was lost and has been reopened. Your game is unchanged."}
      </p>
    </Card>
  );
}
