/** Seeded random numbers for the host and for kernels. */
import code from "../../shaders/runtime/random.wgsl" with { type: "text" };
import type { Shader } from "../gpu/shader.ts";

/** A seeded generator of u32 values: a Weyl sequence through MurmurHash3's finaliser. Not for secrets. */
export function seededRandom(seed: number): () => number {
  let state = seed >>> 0;
  return () => {
    state = (state + 0x9e3779b9) >>> 0;
    let word = Math.imul(state ^ (state >>> 16), 0x85ebca6b);
    word = Math.imul(word ^ (word >>> 13), 0xc2b2ae35);
    return (word ^ (word >>> 16)) >>> 0;
  };
}

export const RANDOM: Shader = { name: "random.wgsl", code };
