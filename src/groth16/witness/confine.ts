/** Rewrites a WebAssembly module so that it cannot outgrow a memory limit or escape a time limit. */
import { InputError } from "../../gpu/errors.ts";
import { joinBytes } from "../../io/sources.ts";
import { notAGenerator, OUT_OF_MEMORY, PAGE_BYTES } from "./generator.ts";

const HEADER_BYTES = 8;
const SECTIONS = { memory: 5, start: 8 };
const HAS_MAXIMUM = 1;

/** Unsigned LEB128, padded to the five bytes that any 32-bit value may take. */
function encoded(value: number): number[] {
  return [0, 7, 14, 21, 28].map((shift) => value >>> shift & 0x7f | (shift < 28 ? 0x80 : 0));
}

/** `wasm` must be valid. circom 1 imports its memory, and so comes back unchanged. */
export function confine(wasm: Uint8Array, maxPages: number): Uint8Array {
  let at = HEADER_BYTES;
  const next = (): number => {
    for (let value = 0, scale = 1;; scale *= 128) {
      value += (wasm[at] & 0x7f) * scale;
      if (wasm[at++] < 0x80) return value;
    }
  };
  let confined = wasm;
  while (at < wasm.length) {
    const [start, id, size] = [at, next(), next()];
    const end = at + size;
    // A start function would run during instantiation, where the time limit cannot interrupt it.
    if (id === SECTIONS.start) throw notAGenerator("it has a start function");
    const count = id === SECTIONS.memory ? next() : 0;
    if (count > 0) {
      const [flags, initial] = [next(), next()];
      if (count > 1 || flags > HAS_MAXIMUM) throw notAGenerator("its memory is of another kind");
      requirePages(initial, maxPages);
      const maximum = Math.min(flags === HAS_MAXIMUM ? next() : Infinity, maxPages);
      const body = [1, HAS_MAXIMUM, ...encoded(initial), ...encoded(maximum)];
      const section = Uint8Array.of(id, body.length, ...body);
      confined = joinBytes([wasm.subarray(0, start), section, wasm.subarray(end)]);
    }
    at = end;
  }
  return confined;
}

export function requirePages(needed: number, limit: number): void {
  if (needed <= limit) return;
  const [least, most] = [needed, limit].map((pages) => Math.ceil(pages * PAGE_BYTES / 2 ** 20));
  throw new InputError(`${OUT_OF_MEMORY}: it needs ${least} MiB, and its limit is ${most} MiB`);
}
