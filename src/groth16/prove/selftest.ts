/** Known answers for every kernel that a proof under one key runs. */
import { decodeIntegers, encodeIntegers, SCALAR_BYTES } from "../../curves/bytes.ts";
import { type Curve, CURVES, rootOfUnity } from "../../curves/curve.ts";
import { sampleScalars } from "../../curves/sample.ts";
import { nttTestSize, PAGED_TEST, selfTestMsm } from "../../curves/selftest.ts";
import { bytesOf } from "../../gpu/buffer.ts";
import type { Gpu } from "../../gpu/gpu.ts";
import { expectAnswer, selfTest } from "../../gpu/selftest.ts";
import { sourceOf } from "../../io/sources.ts";
import { Graph } from "../../runtime/graph.ts";
import { Stream } from "../../runtime/stream.ts";
import { COEFFICIENT_SCALE, TERM_WORDS, termCount } from "../formats/terms.ts";
import type { KeyHeader, ProvingKey } from "../formats/zkey.ts";
import type { KernelChoices } from "./compile_ahead.ts";
import { createVectors, pageOf } from "./job.ts";
import { basesShapeOf } from "./memory_plan.ts";
import { productsInPages } from "./paged_products.ts";
import { quotientInPages } from "./paged_quotient.ts";
import { recordQuotient } from "./quotient.ts";
import { TermBlock } from "./sparse_products.ts";

/** Enough for a row to be summed in two rounds. */
const VARIABLES = 17;

/** a·b − c at the odd powers of a 2n-th root, from a, b and c = a·b at the even ones, by Lagrange. */
function expectedQuotient({ fr, g1: { Point: { Fn } } }: Curve, [a, b]: bigint[][]): bigint[] {
  const n = a.length;
  const powers = [1n, rootOfUnity(fr, 2 * n)];
  while (powers.length < 2 * n) powers.push(Fn.mul(powers[1], powers[powers.length - 1]));
  // The basis polynomial of ω^2i is −2 / (n·(ω^(2j+1−2i) − 1)) at ω^(2j+1), since ω^n = −1.
  const basis = Fn.invertBatch(a.map((_, d) => Fn.mul(BigInt(n), Fn.sub(1n, powers[2 * d + 1]))));
  const c = a.map((value, i) => Fn.mul(value, b[i]));
  return a.map((_, j) => {
    const at = (values: bigint[]): bigint =>
      Fn.create(2n * values.reduce((sum, value, i) => sum + value * basis[(j - i + n) % n], 0n));
    return Fn.sub(Fn.mul(at(a), at(b)), at(c));
  });
}

type Compute = (key: ProvingKey, witness: Uint8Array) => Promise<Uint8Array>;

/** Sparse products, transforms and the quotient. Row 0 has every variable, and the others one. */
async function testQuotient(header: KeyHeader, compute: Compute): Promise<void> {
  const curve = CURVES[header.curve];
  const { fr, g1: { Point: { Fn } } } = curve;
  const { domainSize } = header;
  const witness = sampleScalars(fr, VARIABLES, 1);
  const values = decodeIntegers(witness, SCALAR_BYTES);
  const count = VARIABLES + domainSize - 1;
  const products = [0, 1].map(() => Array<bigint>(domainSize).fill(0n));
  const terms = new Uint32Array(2 * count * TERM_WORDS);
  for (let term = 0; term < 2 * count; term++) {
    const [matrix, index, factor] = [term % 2, term >> 1, BigInt(term + 1)];
    const [row, signal] = [Math.max(0, index - VARIABLES + 1), index % VARIABLES];
    products[matrix][row] = Fn.create(products[matrix][row] + factor * values[signal]);
    const words = terms.subarray(term * TERM_WORDS);
    words.set([matrix, row, signal]);
    bytesOf(words).set(encodeIntegers([Fn.create(factor * COEFFICIENT_SCALE)], SCALAR_BYTES), 12);
  }

  const key = { header, terms: sourceOf(bytesOf(terms)) } as ProvingKey;
  const found = decodeIntegers(await compute(key, witness), SCALAR_BYTES);
  expectedQuotient(curve, products).forEach((value, i) => expectAnswer(`h[${i}]`, found[i], value));
}

function whole(gpu: Gpu, brief: boolean): Compute {
  return async (key, witness) => {
    const { header } = key;
    using block = await TermBlock.load(gpu, key, { first: 0, count: termCount(key) });
    using graph = await Graph.capture(gpu, async (recorder) => {
      const [a, b, h] = [0, 1, 2].map(() => recorder.allocate(header.domainSize * SCALAR_BYTES));
      const vectors = { witness: recorder.allocate(witness), a, b, h };
      block.record(recorder, vectors);
      await recordQuotient(recorder, vectors, { header, products: "device", brief });
      return [h];
    }, { label: "the prover's self-test" });
    using stream = new Stream(gpu);
    const [h] = await stream.submit({ graphs: [graph], outputs: graph.ports }).wait();
    return new Uint8Array(h);
  };
}

function inPages(gpu: Gpu): Compute {
  return async (key, witness) => {
    const [{ header }, blockTerms] = [key, 4 * VARIABLES];
    using owned = new DisposableStack();
    const blocks = await createVectors(gpu, pageOf(header, blockTerms), owned);
    const products = await productsInPages({ gpu, key, vectors: blocks }, { witness, blockTerms });
    const vectors = await createVectors(gpu, pageOf(header, PAGED_TEST.page), owned);
    const options = { header, products: "device", brief: false } as const;
    return await quotientInPages({ gpu, vectors }, products, options);
  };
}

export async function selfTestProver({ gpu, key, plan, lifetimes }: KernelChoices): Promise<void> {
  const { header } = key;
  const domainSize = plan.page ? PAGED_TEST.size : nttTestSize(header.domainSize);
  const small = { ...header, variables: VARIABLES, domainSize };
  const brief = lifetimes.g1 === "brief";
  const family = {
    name: `${header.curve} Groth16 quotient`,
    variant: `${small.domainSize} ${brief}`,
  };
  // Waits for all the tests, so that none still holds device memory when an error is thrown.
  const tests = [
    selfTest(gpu, family, () => testQuotient(small, plan.page ? inPages(gpu) : whole(gpu, brief))),
    ...plan.sets.map((set) =>
      selfTestMsm(gpu, set.group, {
        lifetime: lifetimes[set.group.name],
        ...basesShapeOf(set, plan),
      })
    ),
  ];
  await Promise.allSettled(tests);
  await Promise.all(tests);
}
