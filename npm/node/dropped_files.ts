/**
 * snarkjs leaves its files open when a call fails, and Node 26 ends the program when it collects an
 * open `FileHandle`. snarkjs takes no handle and gives none back, so `fs.promises.open` is wrapped
 * while its calls run. Only the paths that they were given are affected.
 */
import fs from "node:fs";
import type { FileHandle } from "node:fs/promises";

/** The paths of each call that is under way. */
const calls = new Set<readonly unknown[]>();
let dropped: FinalizationRegistry<FileHandle> | undefined;
let unwrap: (() => void) | undefined;

/** A stand-in for the handle, which outlives it and is closed when it is collected. */
function closedWhenDropped(handle: FileHandle): FileHandle {
  const standIn = new Proxy(handle, {
    get(_, key): unknown {
      const member = Reflect.get(handle, key);
      return typeof member === "function" ? member.bind(handle) : member;
    },
  });
  dropped ??= new FinalizationRegistry((each) => void each.close().catch(() => {}));
  dropped.register(standIn, handle);
  return standIn;
}

function wrapOpen(): void {
  const { open } = fs.promises;
  const wrapped: typeof open = (path, flags, mode) => {
    // snarkjs gives its flags as a number, as few programs do.
    const itsOwn = typeof flags === "number" && [...calls].some((paths) => paths.includes(path));
    return itsOwn ? open(path, flags, mode).then(closedWhenDropped) : open(path, flags, mode);
  };
  if (!Reflect.set(fs.promises, "open", wrapped)) return;
  unwrap = (): void => {
    // Someone else may have wrapped it since.
    if (fs.promises.open === wrapped) fs.promises.open = open;
    unwrap = undefined;
  };
}

/** Makes a call of snarkjs, whose files are among `args`. */
export function closingDroppedFiles(args: readonly unknown[], call: () => unknown): unknown {
  const paths = args.map((each) => Object(each).fileName ?? each);
  const end = (): void => void (calls.delete(paths) && calls.size === 0 && unwrap?.());
  if (calls.add(paths).size === 1) wrapOpen();
  let result: unknown;
  try {
    result = call();
    return Object(result).finally?.(end) ?? result;
  } finally {
    if (!Object(result).finally) end();
  }
}
