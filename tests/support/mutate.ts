import { InputError } from "../../src/gpu/errors.ts";
import { seededRandom } from "../../src/runtime/random.ts";

const EDGE_WORDS = [0, 1, 0x7fffffff, 0x80000000, 0xffffffff];

function mutated(sample: Uint8Array, random: () => number) {
  let bytes = sample.slice();
  for (let edits = 1 + random() % 3; edits > 0 && bytes.length > 0; edits--) {
    // Half of the edits land near the start, where headers are.
    const at = random() % (random() % 2 ? bytes.length : Math.min(bytes.length, 128));
    const [head, tail] = [bytes.subarray(0, at), bytes.subarray(at)];
    const kind = random() % 6;
    if (kind === 0) bytes = head.slice();
    else if (kind === 1) bytes = new Uint8Array([...head, ...tail.subarray(1 + random() % 8)]);
    else if (kind === 2) bytes = new Uint8Array([...head, ...tail.subarray(0, 8), ...tail]);
    else if (kind === 3) bytes[at] = bytes[random() % bytes.length];
    else if (kind === 4 && tail.length >= 4) {
      new DataView(bytes.buffer).setUint32(at, EDGE_WORDS[random() % EDGE_WORDS.length], true);
    } else bytes[at] ^= 1 << random() % 8;
  }
  return bytes;
}

/** Feeds `parse` seeded mutations of a sample. It must return or throw an InputError; some must throw. */
export async function assertSurvivesMutation(
  sample: Uint8Array,
  parse: (bytes: Uint8Array<ArrayBuffer>) => unknown,
  rounds = 300,
) {
  let refused = 0;
  for (let seed = 1; seed <= rounds; seed++) {
    try {
      await parse(mutated(sample, seededRandom(seed)));
    } catch (cause) {
      if (!(cause instanceof InputError)) throw new Error(`mutation ${seed} crashed`, { cause });
      refused++;
    }
  }
  if (refused === 0) throw new Error("no mutation was refused");
}
