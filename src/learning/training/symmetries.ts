/** A game's symmetries: checked, and turned into the tables through which training reads a position. */
import { alignUp } from "../../gpu/buffer.ts";
import type { Gpu } from "../../gpu/gpu.ts";
import { closedTable, listOf, required, type Rule, rule } from "../../gpu/options.ts";
import { GameError, type Symmetry } from "../../search/game/game.ts";
import { NO_ACTION } from "../../search/game/layout.ts";
import { type Ply, sampleGames } from "../../search/game/sample_games.ts";
import type { Encoding, Sizes } from "../network/encoding.ts";

const MAX_SYMMETRIES = 255;

/** For the identity and each symmetry in turn, the images of the inputs and of the actions. */
export interface Images {
  readonly count: number;
  /** Each symmetry's are padded to whole fours. */
  readonly inputs: Uint32Array;
  readonly actions: Uint32Array;
}

function permutation(length: number): Rule {
  return rule(
    `a list with each of 0 to ${length - 1} once`,
    (list) =>
      Array.isArray(list) && list.length === length && new Set(list).size === length &&
      list.every((each) => Number.isInteger(each) && each >= 0 && each < length),
  );
}

function symmetriesOf({ rules: { game }, actions, numbering }: Encoding): Symmetry[] {
  const { tokens, vocabularies, symmetries: given = [] } = game.observation!;
  const name = `${game.shader.name}: observation.symmetries`;
  // A game that does not state its actions has many that it never uses.
  const listed = game.actions ?? Math.min(given[0]?.actions?.length ?? actions, actions);
  const symmetries = listOf(closedTable<Symmetry>({
    tokens: required(permutation(tokens)),
    actions: required(permutation(listed)),
    features: permutation(vocabularies.length),
  }))(given, name) as Symmetry[];
  if (symmetries.length > MAX_SYMMETRIES) {
    throw new GameError(`${name} may have ${MAX_SYMMETRIES}, found ${symmetries.length}`);
  }
  symmetries.forEach(({ features = [] }, index) => {
    const kind = (feature: number): number =>
      numbering.includes(feature) ? 0 : vocabularies[feature];
    const feature = features.findIndex((image, feature) => kind(image) !== kind(feature));
    if (feature < 0) return;
    throw new GameError(`${name}[${index}] maps feature ${feature} to one of another vocabulary`);
  });
  return symmetries;
}

function placeImage({ tokens, features }: Symmetry, place: number, featureCount: number): number {
  const [token, feature] = [Math.floor(place / featureCount), place % featureCount];
  // The player to move follows the last token.
  return token < tokens.length
    ? tokens[token] * featureCount + (features?.[feature] ?? feature)
    : place;
}

/**
 * Says how `image` differs from `ply` transformed by the symmetry, or gives `undefined` if they
 * agree.
 */
function mismatch(encoding: Encoding, symmetry: Symmetry, [ply, image]: Ply[]): string | undefined {
  const { length } = encoding.rules.game.observation!.vocabularies;
  const place = ply.features.findIndex((value, place) =>
    !encoding.numbering.includes(place % length) &&
    image.features[placeImage(symmetry, place, length)] !== value
  );
  if (place >= 0) return `feature ${place % length} of token ${Math.floor(place / length)} differs`;
  const isLegal = ply.action === NO_ACTION || image.action !== NO_ACTION;
  if (image.moves !== ply.moves || !isLegal) return "the legal actions differ";
  const same = image.player === ply.player && Math.abs(image.result_0 - ply.result_0) < 1e-4;
  return same ? undefined : "the player or the result differs";
}

/**
 * A false symmetry would silently spoil the training, so each is tested: replaying random games
 * with mapped actions must give the mapped positions. The test is skipped if the symmetry changes
 * the starting position, or if the game has chance, whose actions have no mapping.
 */
async function requireTrue(gpu: Gpu, encoding: Encoding, symmetries: Symmetry[]): Promise<void> {
  const { rules, samples } = encoding;
  if (rules.hasChance) return;
  for (const [index, symmetry] of symmetries.entries()) {
    if (mismatch(encoding, symmetry, [samples[0][0], samples[0][0]])) continue;
    const imageAt = (game: number, ply: number): number =>
      symmetry.actions[samples[game][ply].action] ?? samples[game][ply].action;
    const images = await sampleGames(gpu, rules, imageAt);
    for (const [game, plies] of samples.entries()) {
      for (const [number, ply] of plies.entries()) {
        const fault = mismatch(encoding, symmetry, [ply, images[game][number]]);
        if (!fault) continue;
        const played = plies.slice(0, number).map(({ action }) => action).join(" ");
        throw new GameError(
          `${rules.game.shader.name}: observation.symmetries[${index}] is no symmetry: ` +
            `after the actions ${played}, and after their images, ${fault}`,
        );
      }
    }
  }
}

/** `featureCount` is the features of a token. The symmetries must have been checked. */
export function imagesFor(
  { inputs, actions }: Sizes,
  symmetries: readonly Symmetry[],
  featureCount: number,
): Images {
  const firstAt = new Map(inputs.map(({ place }, index) => [place, index] as const).reverse());
  const inputImage = (symmetry: Symmetry, index: number): number => {
    const { place } = inputs[index];
    return firstAt.get(placeImage(symmetry, place, featureCount))! + index - firstAt.get(place)!;
  };
  const all = [{ tokens: [], actions: [] }, ...symmetries];
  const table = (
    length: number,
    image: (symmetry: Symmetry, index: number) => number,
  ): Uint32Array =>
    Uint32Array.from(
      all.flatMap((symmetry) =>
        Array.from({ length: alignUp(length, 4) }, (_, i) => i < length ? image(symmetry, i) : i)
      ),
    );
  return {
    count: all.length,
    inputs: table(inputs.length, inputImage),
    actions: table(actions, (symmetry, action) => symmetry.actions[action] ?? action),
  };
}

/** Throws unless the game's symmetries are permutations, and true as far as can be told. */
export async function checkedImages(gpu: Gpu, encoding: Encoding): Promise<Images> {
  const symmetries = symmetriesOf(encoding);
  await requireTrue(gpu, encoding, symmetries);
  return imagesFor(encoding, symmetries, encoding.rules.game.observation!.vocabularies.length);
}
