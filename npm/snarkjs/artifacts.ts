/** The many ways in which snarkjs is given a file. */
import { slicesOf } from "../../src/gpu/buffer.ts";
import { InputError } from "../../src/gpu/errors.ts";
import { within } from "../../src/io/input_errors.ts";
import { joinBytes } from "../../src/io/sources.ts";
import { inMemory, type OpenArtifact } from "./contents.ts";
import { openPath, writePath } from "./platform.ts";
import type { MemoryFile, ZKArtifact } from "./types.ts";

/** The size of the parts of a `{type: "bigMem"}`. */
const PAGE_BYTES = 1 << 22;

function pathOf(artifact: ZKArtifact): string | undefined {
  if (typeof artifact === "string") return artifact;
  if (artifact instanceof URL) return artifact.href;
  const { type, fileName } = Object(artifact);
  return type === "file" && typeof fileName === "string" ? fileName : undefined;
}

function isMemoryFile(artifact: ZKArtifact): artifact is MemoryFile {
  return ["mem", "bigMem"].includes(Object(artifact).type);
}

/** Not by `instanceof`: a test runner or a frame has classes of its own. */
function bytesIn(data: unknown): Uint8Array | undefined {
  if (ArrayBuffer.isView(data)) {
    return new Uint8Array(data.buffer, data.byteOffset, data.byteLength);
  }
  if (Object(data)[Symbol.toStringTag] === "ArrayBuffer") {
    return new Uint8Array(data as ArrayBuffer);
  }
  return Array.isArray(data) && data.every(ArrayBuffer.isView)
    ? joinBytes(data.map((page) => bytesIn(page)!))
    : undefined;
}

async function open(artifact: ZKArtifact, role: string): Promise<OpenArtifact> {
  const path = pathOf(artifact);
  if (path !== undefined) return await openPath(path);
  const bytes = bytesIn(isMemoryFile(artifact) ? artifact.data : artifact);
  if (bytes) return inMemory(bytes);
  throw new InputError(`${role}: expected a path, a URL, a Uint8Array or {type: "mem", data}`);
}

/** Opens a file for as long as `use` takes. `role` goes before what that finds wrong with it. */
export async function reading<T>(
  artifact: ZKArtifact,
  role: string,
  use: (file: OpenArtifact) => Promise<T>,
): Promise<T> {
  using file = await open(artifact, role);
  return await within(role, () => use(file));
}

export async function writeArtifact(artifact: ZKArtifact, bytes: Uint8Array): Promise<void> {
  const path = pathOf(artifact);
  if (path !== undefined) return await writePath(path, bytes);
  if (!isMemoryFile(artifact)) throw new InputError('the output: expected a path or {type: "mem"}');
  artifact.data = artifact.type === "mem"
    ? bytes
    : [...slicesOf(bytes.length, PAGE_BYTES)].map(({ first, count }) =>
      bytes.subarray(first, first + count)
    );
}
