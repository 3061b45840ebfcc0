/** A network's inputs. Each is 1 or 0: whether some bits of one feature have a certain value. */
import { alignUp } from "../../gpu/buffer.ts";
import { MAX_TEXTURE_SIDE } from "../../oracle/network/geometry.ts";
import { type Game, GameError } from "../../search/game/game.ts";

/** It is 1 if `(features[place] & mask) == value`. The player to move follows the last feature. */
export interface Input {
  readonly place: number;
  readonly mask: number;
  readonly value: number;
}

export const MAX_INPUTS = MAX_TEXTURE_SIDE;
/** A feature with more values than this is given in binary, which keeps the first layer small. */
const MOST_ONE_HOT = 32;

/**
 * The inputs for one feature. A one-hot encoding has none for the value 0, which the first layer's
 * bias covers.
 */
function inputsAt(place: number, vocabulary: number): Input[] {
  const digits = 32 - Math.clz32(vocabulary - 1);
  return vocabulary <= MOST_ONE_HOT
    ? Array.from({ length: vocabulary - 1 }, (_, i) => ({ place, mask: 31, value: i + 1 }))
    : Array.from({ length: digits }, (_, i) => ({ place, mask: 1 << i, value: 1 << i }));
}

/** The game must have an observation. `ignored` are features that say nothing about a position. */
export function inputsOf(game: Game, ignored: readonly number[]): Input[] {
  const { tokens, vocabularies } = game.observation!;
  const places = tokens * vocabularies.length;
  const inputs = Array.from({ length: places }, (_, place) => {
    const feature = place % vocabularies.length;
    return ignored.includes(feature) ? [] : inputsAt(place, vocabularies[feature]);
  }).flat().concat(inputsAt(places, game.players ?? 1));
  if (inputs.length >= 1 && inputs.length <= MAX_INPUTS) return inputs;
  throw new GameError(
    `${game.shader.name}: its observation makes ${inputs.length} inputs, and a network takes 1 to ` +
      `${MAX_INPUTS}. A feature makes one for each value but 0, or past 32 values one for each bit`,
  );
}

/**
 * Packs the table that inputs.wgsl reads, padded to a multiple of 32 with inputs that are always 0.
 */
export function packInputs(inputs: readonly Input[]): Uint32Array {
  return Uint32Array.from({ length: alignUp(inputs.length, 32) }, (_, index) => {
    const { place, mask, value } = inputs[index] ?? { place: 0, mask: 1, value: 2 };
    const shift = 31 - Math.clz32(mask & -mask);
    return place | shift << 16 | mask >> shift << 21 | value >> shift << 26;
  });
}
