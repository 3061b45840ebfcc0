/**
 * A key of any size at no cost: copies of a real key side by side, each with the same witness.
 *
 * The copies' rows follow one another, so every polynomial p(x) becomes p(x^k), every vector of
 * scalars repeats, and each sum of a proof is k times the original's. It then verifies under a key
 * whose α, β and δ are k times, and whose IC is k² times, the original's.
 */
import { decodeIntegers, encodeIntegers, SCALAR_BYTES } from "../../src/curves/bytes.ts";
import { CURVES, type Group } from "../../src/curves/curve.ts";
import { encodePoints } from "../../src/curves/points.ts";
import { slicesOf } from "../../src/gpu/buffer.ts";
import { pointDecoder } from "../../src/groth16/formats/key_points.ts";
import { TERM_WORDS } from "../../src/groth16/formats/terms.ts";
import { readWitness } from "../../src/groth16/formats/wtns.ts";
import { readProvingKey, TERM_BYTES } from "../../src/groth16/formats/zkey.ts";
import { type ByteSource, joinBytes, sourceOf, wordsOf } from "../../src/io/sources.ts";
import { unpackSections, witnessFile, words } from "../../tests/groth16/setup/files.ts";

/** A stretch of a file, which is made when it is read. */
type Part = readonly [size: number, make: () => Uint8Array];

function part(bytes: Uint8Array): Part {
  return [bytes.length, () => bytes];
}

function section(id: number, parts: readonly Part[]): Part[] {
  const size = parts.reduce((sum, [size]) => sum + size, 0);
  return [part(words(id, size % 2 ** 32, size / 2 ** 32)), ...parts];
}

function fileOf(parts: readonly Part[]): ByteSource {
  let size = 0;
  const starts = parts.map(([length]) => (size += length) - length);
  return {
    size,
    read(offset, length, spare = new Uint8Array(length)): Promise<Uint8Array> {
      for (let done = 0, i = starts.findLastIndex((at) => at <= offset); done < length; i++) {
        const from = offset + done - starts[i];
        const bytes = parts[i][1]().subarray(from, from + length - done);
        spare.set(bytes, done);
        done += bytes.length;
      }
      return Promise.resolve(spare.subarray(0, length));
    },
  };
}

function multiply(group: Group, stored: Uint8Array, factor: number): void {
  const { modulus, bytes } = group.fq;
  for (const { first, count } of slicesOf(stored.length, group.pointBytes)) {
    const point = pointDecoder(group)(stored.subarray(first, first + count), "a point");
    const plain = decodeIntegers(
      encodePoints(group, [point.multiplyUnsafe(BigInt(factor))]),
      bytes,
    );
    stored.set(encodeIntegers(plain.map((x) => (x << BigInt(8 * bytes)) % modulus), bytes), first);
  }
}

export async function repeatedKey(
  files: { zkey: Uint8Array; witness: Uint8Array },
  copies: number,
): Promise<{ zkey: ByteSource; witness: ByteSource }> {
  const { curve, variables, publicCount, domainSize } =
    (await readProvingKey(sourceOf(files.zkey))).header;
  const { fq, g1, g2 } = CURVES[curve];
  const original = unpackSections(files.zkey.slice());
  const [header, ic, terms, c] = [2, 3, 4, 8].map((id) => original.get(id)!);
  let at = 8 + fq.bytes + SCALAR_BYTES;
  header.set(words(copies * variables, publicCount, copies * domainSize), at);
  at += 12;
  for (const [i, group] of [g1, g1, g2, g2, g1, g2].entries()) {
    const isGamma = i === 3;
    multiply(group, header.subarray(at, at += group.pointBytes), isGamma ? 1 : copies);
  }
  multiply(g1, ic, copies ** 2);

  const each = (make: (copy: number) => Part): Part[] =>
    Array.from({ length: copies }, (_, i) => make(i));
  const repeated = (id: number): Part[] => section(id, each(() => part(original.get(id)!)));
  const [firstTerms, movedTerms] = [0, 1].map(() => terms.slice(4));
  const [from, to] = [firstTerms, movedTerms].map(wordsOf);
  const termsOf = (copy: number): Part => [movedTerms.length, (): Uint8Array => {
    if (to[1] === from[1] + copy * domainSize) return movedTerms;
    for (let at = 0; at < to.length; at += TERM_WORDS) {
      to[at + 1] = from[at + 1] + copy * domainSize;
      to[at + 2] = from[at + 2] + copy * variables;
    }
    return movedTerms;
  }];
  // What is public in the first copy is secret in the others, and has no C point.
  const laterC = joinBytes([new Uint8Array(ic.length), c]);
  const zkey = fileOf([
    part(joinBytes([files.zkey.subarray(0, 8), words(9)])),
    ...[1, 2, 3].flatMap((id) => section(id, [part(original.get(id)!)])),
    ...section(4, [part(words(copies * firstTerms.length / TERM_BYTES)), ...each(termsOf)]),
    ...[5, 6, 7, 9].flatMap(repeated),
    ...section(8, each((copy) => part(copy === 0 ? c : laterC))),
  ]);

  const { values } = await readWitness(sourceOf(files.witness));
  const start = witnessFile(curve, []).subarray(0, -16);
  const witness = fileOf([
    part(joinBytes([start, words(copies * variables)])),
    ...section(2, each(() => part(values))),
  ]);
  return { zkey, witness };
}
