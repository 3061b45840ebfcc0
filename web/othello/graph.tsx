import { finalScore, forBlack, legalMoves, PASS } from "../../src/othello/mod.ts";
import type { JSX } from "../shared/preact.ts";
import type { Turn } from "./game_tree.ts";

const [WIDTH, HEIGHT, MARGIN] = [480, 130, 8];
const FEWEST_MOVES = 20;

function blacksLead({ position, analysis }: Turn): number | undefined {
  const score = legalMoves(position).length === 0 ? finalScore(position) : analysis?.score;
  return score === undefined ? undefined : forBlack(score, position.side);
}

interface Point {
  readonly turn: Turn;
  readonly lead: number;
}

/** The stretches of a line whose positions all have scores. Nothing is drawn between them. */
function scoredRuns(line: readonly Turn[]): Point[][] {
  const runs: Point[][] = [[]];
  for (const turn of line) {
    const lead = blacksLead(turn);
    if (lead !== undefined) runs.at(-1)!.push({ turn, lead });
    else if (legalMoves(turn.position)[0] !== PASS) runs.push([]);
  }
  return runs.filter((run) => run.length > 1);
}

/** Black's lead over a line. The lists of moves and mistakes lead to the same places by keyboard. */
export function Graph(
  { current, onPick }: { current: Turn; onPick(turn: Turn): void },
): JSX.Element {
  const { line } = current;
  const runs = scoredRuns(line);
  const known = runs.flat();
  const top = 8 * Math.ceil(Math.max(1, ...known.map(({ lead }) => Math.abs(lead))) / 8);
  const pitch = (WIDTH - 2 * MARGIN) / Math.max(line[line.length - 1].number, FEWEST_MOVES);
  const x = ({ number }: Turn): number => MARGIN + number * pitch;
  const y = (lead: number): number => HEIGHT / 2 - lead / top * (HEIGHT / 2 - MARGIN);
  const curve = (run: Point[]): string =>
    `M${run.map(({ turn, lead }) => `${x(turn)},${y(lead)}`).join(" ")}`;
  const area = (run: Point[]): string => `${curve(run)}V${y(0)}H${x(run[0].turn)}Z`;

  function pick({ clientX, currentTarget }: MouseEvent): void {
    const { left, width } = (currentTarget as Element).getBoundingClientRect();
    const distance = (turn: Turn): number => Math.abs(x(turn) - (clientX - left) / width * WIDTH);
    onPick(line.reduce((nearest, turn) => distance(turn) <= distance(nearest) ? turn : nearest));
  }

  return (
    <svg
      class="graph"
      viewBox={`0 0 ${WIDTH} ${HEIGHT}`}
      role="img"
      aria-label="Black's lead, move by move"
      onClick={pick}
    >
      <path class="axis" d={`M0 ${y(0)}H${WIDTH}`} />
      <path class="area" d={runs.map(area).join("")} />
      <path class="curve" d={runs.map(curve).join("")} />
      <path class="cursor" d={`M${x(current)} 0V${HEIGHT}`} />
      {known.filter(({ turn }) => turn.mistake).map(({ turn, lead }) => (
        <circle key={turn.number} class="mistake" cx={x(turn)} cy={y(lead)} r="4" />
      ))}
      <text x={MARGIN + 4} y="16">Black +{top}</text>
      <text x={MARGIN + 4} y={HEIGHT - 8}>White +{top}</text>
    </svg>
  );
}
