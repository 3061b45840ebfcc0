/** The many ways in which snarkjs is given a file, and those that Kiln adds. */
import { slicesOf } from "../../src/gpu/buffer.ts";
import { InputError } from "../../src/gpu/errors.ts";
import { within } from "../../src/io/input_errors.ts";
import type { ByteSource } from "../../src/io/sources.ts";
import { changeable, fixed, inMemory, type OpenArtifact } from "./contents.ts";
import { joinPieces } from "./pieces.ts";
import { openPath, piecesOf, writePath } from "./platform.ts";
import type { MemoryFile, PreparedKey, ZKArtifact } from "./types.ts";

/** The size of the parts of a `{type: "bigMem"}`. */
const PAGE_BYTES = 1 << 22;

/** What cannot change is remembered with its digest: Blobs, and what `prepare` returned. */
const unchanging = new WeakMap<object, OpenArtifact>();

export function pathOf(artifact: ZKArtifact): string | undefined {
  if (typeof artifact === "string") return artifact;
  if (Object(artifact)[Symbol.toStringTag] === "URL") return String(artifact);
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
  const isBuffer = Object(data)[Symbol.toStringTag] === "ArrayBuffer";
  return isBuffer ? new Uint8Array(data as ArrayBuffer) : undefined;
}

/** Holds an application's reader to its word. */
function checked(reader: ByteSource): ByteSource {
  const { size } = reader;
  async function read(offset: number, length: number): Promise<Uint8Array> {
    if (offset + length > size) throw new InputError("the file ends early");
    const bytes = bytesIn(await reader.read(offset, length));
    if (bytes?.length === length) return bytes;
    throw new InputError(`its reader gave ${bytes?.length ?? "no"} bytes when asked for ${length}`);
  }
  return { size, read };
}

function openBlob(blob: Blob): OpenArtifact {
  const read = async (offset: number, length: number): Promise<Uint8Array> =>
    new Uint8Array(await blob.slice(offset, offset + length).arrayBuffer());
  unchanging.set(blob, fixed(changeable(checked({ size: blob.size, read }))));
  return unchanging.get(blob)!;
}

async function openPieces(
  pieces: readonly ZKArtifact[],
  signal?: AbortSignal,
): Promise<OpenArtifact> {
  using unfinished = new DisposableStack();
  const opened: OpenArtifact[] = [];
  for (const piece of pieces) opened.push(unfinished.use(await openArtifact(piece, signal)));
  const whole = changeable(await joinPieces(opened));
  const owned = unfinished.move();
  async function digest(): Promise<string> {
    const digests: string[] = [];
    for (const piece of opened) digests.push(await piece.digest());
    return digests.join(" ");
  }
  return { ...whole, digest, [Symbol.dispose]: (): void => owned.dispose() };
}

export async function openArtifact(
  artifact: ZKArtifact,
  signal?: AbortSignal,
): Promise<OpenArtifact> {
  const known = unchanging.get(Object(artifact));
  if (known) return known;
  if (Object(artifact).type === "prepared") throw new InputError("it has been released");
  const path = pathOf(artifact);
  if (path !== undefined) {
    const pieces = await piecesOf(path);
    return await (pieces ? openPieces(pieces, signal) : openPath(path, signal));
  }
  const data = isMemoryFile(artifact) ? artifact.data : artifact;
  const bytes = bytesIn(data);
  if (bytes) return inMemory(bytes);
  if (Array.isArray(data)) return await openPieces(data, signal);
  const { size, read, slice } = Object(data);
  if (Number.isSafeInteger(size) && size >= 0) {
    if (typeof slice === "function") return openBlob(data as Blob);
    if (typeof read === "function") return changeable(checked(data as ByteSource));
  }
  throw new InputError(
    'expected a path, a URL, a Uint8Array, {type: "mem", data}, a Blob, {size, read} or a list of pieces',
  );
}

/** `role` goes before the reason why it cannot be opened, unless it is a path, which names itself. */
export function openFor(
  artifact: ZKArtifact,
  { role, signal }: { role: string; signal?: AbortSignal },
): Promise<OpenArtifact> {
  const opening = (): Promise<OpenArtifact> => openArtifact(artifact, signal);
  return pathOf(artifact) === undefined ? within(role, opening) : opening();
}

/** Opens a file for as long as `use` takes. `role` goes before what that finds wrong with it. */
export async function reading<T>(
  artifact: ZKArtifact,
  { role, signal }: { role: string; signal?: AbortSignal },
  use: (file: OpenArtifact) => Promise<T>,
): Promise<T> {
  using file = await openFor(artifact, { role, signal });
  return await within(role, () => use(file));
}

/** Opens a key for good, so that later calls neither fetch nor hash it. It must not change. */
export async function hold(artifact: ZKArtifact, signal?: AbortSignal): Promise<PreparedKey> {
  const file = await openArtifact(artifact, signal);
  const handle = { type: "prepared" as const, release: (): void => release() };
  const release = (): void => void (unchanging.delete(handle) && file[Symbol.dispose]());
  unchanging.set(handle, fixed(file));
  return handle;
}

/** An output that is no path. */
export function memoryOutput(artifact: ZKArtifact): MemoryFile {
  if (isMemoryFile(artifact)) return artifact;
  throw new InputError('the output: expected a path or {type: "mem"}');
}

/** The `data` of a `{type: "bigMem"}`. Each is a copy, since snarkjs reads from a buffer's start. */
export async function pagesOf(file: ByteSource): Promise<Uint8Array[]> {
  const pages: Uint8Array[] = [];
  for (const { first, count } of slicesOf(file.size, PAGE_BYTES)) {
    pages.push(new Uint8Array(await file.read(first, count)));
  }
  return pages;
}

export async function writeArtifact(artifact: ZKArtifact, bytes: Uint8Array): Promise<void> {
  const path = pathOf(artifact);
  if (path !== undefined) return await writePath(path, bytes);
  const target = memoryOutput(artifact);
  target.data = target.type === "mem" ? bytes : await pagesOf(inMemory(bytes));
}
