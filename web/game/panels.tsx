/** The cards beside the position. */
import { Card, Choice } from "../shared/controls.tsx";
import { grouped } from "../shared/format.ts";
import type { JSX } from "../shared/preact.ts";
import { type Seat, STRENGTHS } from "./kept.ts";
import type { Table } from "./table.ts";
import { actionName, percent, playerName, type Scene } from "./words.ts";

const MOVES_SHOWN = 8;

type Props = { readonly table: Table; readonly scene: Scene };

export function Controls({ table, scene }: Props): JSX.Element {
  const { hint, estimate, playable } = table;
  const whose = estimate &&
    playerName(scene, estimate.player).replace(
      /^(You|The bot)$/,
      (name) => name === "You" ? "you" : "itself",
    );
  return (
    <>
      <div class="row controls">
        <button type="button" onClick={() => table.newGame()}>New game</button>
        {table.shelf.previous && (
          <button type="button" onClick={() => table.previousGame()}>Previous game</button>
        )}
        <button type="button" aria-disabled={!table.canUndo} onClick={() => table.undo()}>
          Undo
        </button>
        <button
          type="button"
          aria-disabled={playable.length === 0}
          onClick={() => table.askForHint()}
        >
          Hint
        </button>
      </div>
      <p class="advice muted" aria-live="polite">
        {hint === "wanted" && "Looking for a hint… "}
        {typeof hint === "number" && (
          <strong>{`Hint: ${actionName(scene, { action: hint, by: 0 })}. `}</strong>
        )}
        {estimate && scene.position.player !== null &&
          `The bot expects ${percent(estimate.value)} for ${whose}.`}
      </p>
    </>
  );
}

export function Settings({ table, scene: { players } }: Props): JSX.Element {
  const seats = Array.from({ length: players }, (_, player): [string, Seat] => [
    players === 1 ? "Play" : `${players > 2 ? "" : "Player "}${player + 1}`,
    player,
  ]);
  return (
    <Card title="Settings">
      <p class="muted">Your seat</p>
      <Choice
        label="Your seat"
        options={[...seats, ["Watch", null]]}
        value={table.seat}
        onChoose={(seat) => table.configure({ seat })}
      />
      <p class="muted">Strength, in simulations a move</p>
      <Choice
        label="Strength"
        options={STRENGTHS.map((count) => [grouped(count), count])}
        value={table.simulations}
        onChoose={(simulations) => table.configure({ simulations })}
      />
    </Card>
  );
}

export function LastMoves({ table, scene }: Props): JSX.Element {
  const { moves } = table.shown!;
  const first = Math.max(0, moves.length - MOVES_SHOWN);
  return (
    <Card title="Last moves">
      {moves.length === 0 && <p class="muted">None yet.</p>}
      <ol class="list">
        {moves.slice(first).map((move, index) => (
          <li key={first + index}>
            <span class="muted role">{first + index + 1}</span>
            <span class="grow">{playerName(scene, move.by)}</span>
            <strong>{actionName(scene, move)}</strong>
          </li>
        )).reverse()}
      </ol>
    </Card>
  );
}
