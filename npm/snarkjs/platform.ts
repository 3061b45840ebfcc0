/** What differs between Node and a browser. The Node build swaps this file for npm/node/platform.ts. */
import { InputError } from "../../src/gpu/errors.ts";
import { download, type OpenArtifact } from "./contents.ts";

/** A page's paths are URLs. */
export function openPath(path: string): Promise<OpenArtifact> {
  return download(path);
}

export function writePath(path: string, _contents: Uint8Array): Promise<void> {
  return Promise.reject(new InputError(`${path}: a page cannot write files; give {type: "mem"}`));
}

/** The device memory for keys, if the user has chosen. */
export function memoryBudget(): number | undefined {
  return undefined;
}
