/** Reads a network's file: the model that a bot plays with, or a checkpoint. */
import { InputError } from "../gpu/errors.ts";
import type { Gpu } from "../gpu/gpu.ts";
import { MAX_MODEL_BYTES } from "../learning/network/model_file.ts";
import { Network } from "../learning/network/network.ts";
import { type Game, GameError } from "../search/game/game.ts";
import type { Files } from "./workload.ts";

/** Calls `load` with the file's bytes, if there is a file, and names it in a complaint about them. */
export async function withModel<T>(
  files: Files,
  path: string | undefined,
  load: (bytes?: Uint8Array) => T | Promise<T>,
  mostBytes: number = MAX_MODEL_BYTES,
): Promise<T> {
  if (path === undefined) return await load();
  const bytes = await files.read(path, mostBytes);
  try {
    return await load(bytes);
  } catch (error) {
    const isModels = error instanceof InputError && !(error instanceof GameError);
    if (isModels) error.message = `${path}: ${error.message}`;
    throw error;
  }
}

export function loadNetwork(
  { gpu, files }: { gpu: Gpu; files: Files },
  game: Game,
  path: string | undefined,
): Promise<Network | undefined> {
  return withModel(files, path, async (bytes) => bytes && await Network.load(gpu, game, bytes));
}
