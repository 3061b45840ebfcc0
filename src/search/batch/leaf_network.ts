/** What a forest asks of a network that scores its leaves on the device. */
import type { Oracle } from "../../oracle/oracle.ts";
import type { Graph } from "../../runtime/graph.ts";
import type { Region } from "../../runtime/region.ts";
import type { Game } from "../game/game.ts";

/** An evaluator that scores leaves on the device, with no readback, as a `Network` does. */
export interface LeafNetwork {
  /** @internal `count` is a u32 on the device that says how many of the `most` leaves there are. */
  atLeaves(request: { game: Game; most: number; count: Region }): Promise<ResidentLeaves>;
}

/** @internal A batch of leaves that never leaves the device. */
export interface ResidentLeaves extends Disposable {
  /** The forest writes a row for each leaf: its features, and for a `Network` the player to move. */
  readonly features: Region;
  /** For an oracle: where each feature's rows start in its joint embedding table. */
  readonly tableStarts?: readonly number[];
  /** The outputs, as evaluators/network.wgsl or evaluators/oracle.wgsl reads them. */
  readonly scores: Region;
  /** The graphs that compute `scores` from `features`. */
  readonly graphs: readonly Graph[];
  /** The multiplications that those graphs take for a full batch. */
  readonly products: number;
  /** Throws once the network has been disposed of. */
  readonly requireOpen: () => void;
}

/** Gives an oracle the same interface as a `Network`. The game must have an observation. */
export function oracleAtLeaves(oracle: Oracle): LeafNetwork {
  return {
    atLeaves({ game, most, count }): Promise<ResidentLeaves> {
      const { tokens: length, vocabularies } = game.observation!;
      return oracle.resident({ worlds: most, count, length, vocabularies });
    },
  };
}

/** The floats of one leaf's scores. */
export function scoreWords(actions: number): number {
  return 4 + 4 * Math.ceil(actions / 4);
}
