/** Reads the model that a bot plays with. */
import type { Gpu } from "../gpu/gpu.ts";
import { within } from "../io/input_errors.ts";
import { type Encoding, encodingOf } from "../learning/network/encoding.ts";
import { MAX_MODEL_BYTES, readModel } from "../learning/network/model_file.ts";
import { Network } from "../learning/network/network.ts";
import type { Weights } from "../learning/network/weights.ts";
import type { Game } from "../search/game/game.ts";
import type { Files } from "./workload.ts";

interface Host {
  readonly gpu: Gpu;
  readonly files: Files;
}

/** Checks the file against the game. An error names the file only if the file is at fault. */
export async function readModelFile(
  { gpu, files }: Host,
  game: Game,
  path: string,
): Promise<{ bytes: Uint8Array; encoding: Encoding; weights: Weights }> {
  const bytes = await files.read(path, MAX_MODEL_BYTES);
  const encoding = await encodingOf(gpu, game);
  return { bytes, encoding, weights: await within(path, () => readModel(bytes, encoding)) };
}

export async function loadNetwork(
  host: Host,
  game: Game,
  path: string | undefined,
): Promise<Network | undefined> {
  if (path === undefined) return undefined;
  const { encoding, weights } = await readModelFile(host, game, path);
  return await Network.of(host.gpu, encoding, weights);
}
