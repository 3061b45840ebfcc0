/** What a forest asks of a network that scores its leaves on the device. */
import type { Graph } from "../../runtime/graph.ts";
import type { Region } from "../../runtime/region.ts";
import type { Game } from "../game/game.ts";

/** An evaluator with a logit for each action and a value for each player, as a `Network` is. */
export interface LeafNetwork {
  /** @internal `count` is a u32 on the device that says how many of the `most` leaves there are. */
  atLeaves(request: { game: Game; most: number; count: Region }): Promise<ResidentLeaves>;
}

/** @internal A batch of leaves that never leaves the device. */
export interface ResidentLeaves extends Disposable {
  /** The forest writes a row for each leaf: its tokens' features, and then the player to move. */
  readonly features: Region;
  /** As evaluators/network.wgsl reads them. */
  readonly scores: Region;
  /** What turns the one into the other. */
  readonly graphs: readonly Graph[];
  /** Their multiplications. */
  readonly products: number;
  /** Throws once the network has been disposed of. */
  readonly requireOpen: () => void;
}

/** The floats of one leaf's scores. */
export function scoreWords(actions: number): number {
  return 4 + 4 * Math.ceil(actions / 4);
}
