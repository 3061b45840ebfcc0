/** A game with its variations, and what is known of each position. */
import {
  type Analysis,
  legalMoves,
  type Mistake,
  PASS,
  play,
  type Position,
  type Review,
} from "../../src/othello/mod.ts";

export class Turn {
  readonly children: Turn[] = [];
  /** The child that the line on show goes on with. */
  next: Turn | undefined;
  analysis: Analysis | undefined;
  /** Set if the move that led here was one. */
  mistake: Mistake | undefined;
  /** The time for each position of the last review that got as far as this, or 0. */
  reviewedMs = 0;
  /** Whether a review has judged a move by this position's scores, which then stay as they are. */
  settled = false;
  /** The discs that have been played. */
  readonly number: number;

  constructor(readonly position: Position, readonly parent?: Turn, readonly move?: number) {
    this.number = parent ? parent.number + Number(move !== PASS) : 0;
  }

  /** From the first position to this one. */
  get path(): Turn[] {
    return [...this.parent?.path ?? [], this];
  }

  /** From the first position, through this one, to the end. */
  get line(): Turn[] {
    return this.next?.line ?? this.path;
  }

  get leaves(): Turn[] {
    return this.children.length === 0 ? [this] : this.children.flatMap(({ leaves }) => leaves);
  }

  /** This turn, or the one after it if all that can be done here is to pass. */
  get pastPass(): Turn {
    return legalMoves(this.position)[0] === PASS ? this.after(PASS) : this;
  }

  /** Follows a move, which starts a variation if it is new. An illegal one throws. */
  after(move: number): Turn {
    let child = this.children.find((each) => each.move === move);
    if (!child) this.children.push(child = new Turn(play(this.position, move), this, move));
    return this.next = child;
  }

  /** Keeps the deeper of two analyses. */
  learn(analysis: Analysis): void {
    if (this.settled) return;
    const proven = (each: Analysis): number => each.moves.filter(({ exact }) => exact).length;
    const known = this.analysis;
    const gain = known && (proven(analysis) - proven(known) || analysis.seconds - known.seconds);
    if (gain === undefined || gain >= 0) this.analysis = analysis;
  }
}

/** Writes a review's scores and mistakes into the line that it was made of. */
export function noteReview(line: readonly Turn[], review: Review, timeMs: number): void {
  const { positions, mistakes } = review;
  // The search of a stopped review's last position was cut short.
  const whole = positions.length < line.length ? positions.slice(0, -1) : positions;
  whole.forEach(({ analysis, played, moveNumber }, index) => {
    Object.assign(line[index], { analysis, reviewedMs: timeMs, settled: played !== undefined });
    const mistake = mistakes.find((each) =>
      each.moveNumber === moveNumber && each.played === played
    );
    if (line[index + 1]) line[index + 1].mistake = mistake;
  });
}

export function movesOf(line: readonly Turn[]): number[] {
  return line.slice(1).map(({ move }) => move!);
}

/** The end of a new game with these moves. */
export function lineOf(start: Position, moves: readonly number[]): Turn {
  return moves.reduce((turn, move) => turn.after(move), new Turn(start)).pastPass;
}
