/** A proof's work without a circuit: a key of random points and terms, whose proofs are not valid. */
import { decodeIntegers, encodeIntegers, SCALAR_BYTES } from "../../curves/bytes.ts";
import { CURVES, type Group } from "../../curves/curve.ts";
import { samplePoints, sampleScalars } from "../../curves/sample.ts";
import { bytesOf } from "../../gpu/buffer.ts";
import { TERM_WORDS } from "../../groth16/formats/terms.ts";
import type { ProvingKey } from "../../groth16/formats/zkey.ts";
import { FittedKey } from "../../groth16/prove/fitted_key.ts";
import { HostKey, proveWith } from "../../groth16/prove/prove.ts";
import { joinBytes, sourceOf, wordsOf } from "../../io/sources.ts";
import { seededRandom } from "../../runtime/random.ts";
import type { Subject } from "../tuning/contest.ts";

const { fr, g1, g2 } = CURVES.bn254;
/** An addition takes as long whatever its points, so a few are used over and over. */
const DISTINCT_POINTS = 1024;
const TERMS_PER_ROW = 4;

/** In Montgomery form, as a key has them. */
function storedPoints(group: Group, count: number): Uint8Array {
  const { modulus, bytes } = group.fq;
  const plain = decodeIntegers(samplePoints(group, Math.min(count, DISTINCT_POINTS), 1), bytes);
  const few = encodeIntegers(plain.map((value) => (value << BigInt(8 * bytes)) % modulus), bytes);
  return joinBytes(Array(Math.ceil(count / DISTINCT_POINTS)).fill(few));
}

function sampleTerms(rows: number): Uint8Array {
  const count = TERMS_PER_ROW * rows;
  const [random, coefficients] = [seededRandom(1), wordsOf(sampleScalars(fr, count, 2))];
  const words = new Uint32Array(TERM_WORDS * count);
  for (let term = 0; term < count; term++) {
    words.set([term % 2, Math.floor(term / TERMS_PER_ROW), random() % rows], TERM_WORDS * term);
    words.set(coefficients.subarray(8 * term, 8 * term + 8), TERM_WORDS * term + 3);
  }
  return bytesOf(words);
}

function sampleKey(rows: number): ProvingKey {
  const [inG1, inG2] = [storedPoints(g1, rows), storedPoints(g2, rows)];
  const [alpha, beta] = [inG1.slice(0, g1.pointBytes), inG2.slice(0, g2.pointBytes)];
  return {
    header: {
      curve: "bn254",
      variables: rows,
      publicCount: 0,
      domainSize: rows,
      alpha,
      beta,
      gamma: beta,
      delta: beta,
      ic: alpha,
    },
    terms: sourceOf(sampleTerms(rows)),
    a: sourceOf(inG1),
    b2: sourceOf(inG2),
    h: sourceOf(inG1),
    c: sourceOf(inG1.subarray(g1.pointBytes)),
  };
}

/** `rows` is a power of two. Every value of the witness has the full width, as a hash's do. */
export function sampleProof(rows: number): Subject["prepare"] {
  const key = sampleKey(rows);
  const values = sampleScalars(fr, rows, 3);
  values.set(encodeIntegers([1n], SCALAR_BYTES));
  return async (gpu) => {
    const loaded = { device: await FittedKey.load(gpu, key, {}), host: new HostKey(key.header) };
    return () => proveWith(loaded, { curve: "bn254", values }, { check: false });
  };
}
