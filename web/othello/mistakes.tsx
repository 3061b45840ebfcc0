/** What a review found, beside the board and under it. */
import { type Mistake, moveName, sideName } from "../../src/othello/mod.ts";
import type { JSX } from "../shared/preact.ts";
import type { Turn } from "./game_tree.ts";
import { type Session, XOT_MOVES } from "./session.ts";

interface Props {
  readonly session: Session;
  onPick(turn: Turn): void;
}

function Described(
  { moveNumber, side, played, best, loss, exact, decisive }: Mistake,
): JSX.Element {
  return (
    <span>
      <b class="bad">{moveNumber}. {moveName(played)}</b> costs {sideName(side)}{" "}
      {exact ? "" : "about "}
      {Math.round(loss)} discs; {moveName(best)} was better{" "}
      {decisive && <span class="tag bad">decided the game</span>}
    </span>
  );
}

export function Mistakes({ session, onPick }: Props): JSX.Element {
  const { line } = session.current;
  const turns = line.filter(({ mistake }) => mistake);
  const lostBy = (side: string): number =>
    turns.reduce(
      (sum, { mistake }) => sum + (mistake!.side === side ? Math.round(mistake!.loss) : 0),
      0,
    );
  const { imposed = 0 } = session;
  const reviewed = session.reviewedMs > 0;
  const moves = line.at(-1)!.number;
  const judged = line.find(({ reviewedMs }) => reviewedMs === 0)?.number ?? moves;
  return (
    <>
      <ul class="mistakes" aria-label="Mistakes">
        {turns.map(({ mistake, parent }) => (
          <li key={mistake!.moveNumber}>
            <button type="button" onClick={() => onPick(parent!)}>
              <Described {...mistake!} />
            </button>
          </li>
        ))}
      </ul>
      {judged > 0 && judged < moves && (
        <p>
          <span class="tag">partial</span> The review ends at move {judged} of {moves}.
        </p>
      )}
      {turns.length > 0
        ? (
          <p class="losses">
            Discs lost{judged < moves && " so far"}: Black <b>{lostBy("X")}</b>, White{" "}
            <b>{lostBy("O")}</b>
          </p>
        )
        : reviewed && <p class="muted">No mistakes found.</p>}
      {reviewed && line.length > XOT_MOVES && (
        <label class="row muted">
          <input
            type="checkbox"
            checked={imposed > 0}
            onChange={() => session.impose(imposed > 0 ? 0 : XOT_MOVES)}
          />
          <span class="grow">The first {imposed || XOT_MOVES} moves were imposed, as in XOT</span>
        </label>
      )}
    </>
  );
}

/** On a phone the list is out of sight while the board is in it. */
export function MistakeHere({ session: { current }, onPick }: Props): JSX.Element | null {
  const mistake = current.next?.mistake;
  if (!mistake) return null;
  const turns = current.line.filter(({ mistake }) => mistake);
  const next = turns[(turns.indexOf(current.next!) + 1) % turns.length];
  return (
    <p class="row here">
      <span class="grow">
        <Described {...mistake} />
      </span>
      {turns.length > 1 && (
        <button type="button" onClick={() => onPick(next.parent!)}>Next mistake</button>
      )}
    </p>
  );
}
