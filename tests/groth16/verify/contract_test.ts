import { assert, assertEquals, assertRejects } from "@std/assert";
import { InputError, type Proof, solidityVerifierOf } from "../../../mod.ts";
import { type CurveName, CURVES } from "../../../src/curves/curve.ts";
import { affinePoint, coordinatesOf } from "../../../src/curves/points.ts";
import { verifierPointsOf } from "../../../src/groth16/formats/key_points.ts";
import { g1Json, g2Json } from "../../../src/groth16/formats/proof_json.ts";
import { readProvingKey } from "../../../src/groth16/formats/zkey.ts";
import { solidityCallData } from "../../../src/groth16/verify/exports.ts";
import { sourceOf } from "../../../src/io/sources.ts";
import { longTest } from "../../support/long.ts";
import { scratchFolder } from "../../support/tasks.ts";
import { Builder } from "../shapes.ts";
import { CURVE_NAMES, fixture, fixturePath, runPeer, withoutContribution } from "../support.ts";

const MOST_SIGNALS = { "bn254": 256, "bls12-381": 128 };
const OPTIMIZED = { optimizer: { enabled: true } };

/** The words of what `zkey export soliditycalldata` prints. */
async function callOf(curve: CurveName, proof: Proof, signals: readonly string[]) {
  const text = await solidityCallData(
    { name: "proof", json: proof },
    { name: "signals", json: signals },
    { eip2537: curve === "bls12-381" },
  );
  return JSON.parse(`[${text}]`).flat(2) as string[];
}

function keyWithSignals(curve: CurveName, count: number) {
  const builder = new Builder(curve);
  for (let i = 0; i < count; i++) builder.signal();
  return builder.product([[builder.signal(), 1n]], []).files(count);
}

/** Where δ = γ, (α, β, −Σ xᵢ·ICᵢ) is a valid proof, so a key of any size needs no prover. */
async function forgedCase(curve: CurveName, count: number) {
  const { zkey: honest, publicSignals } = keyWithSignals(curve, count);
  const zkey = withoutContribution(honest, curve);
  const { alpha, beta, ic } = verifierPointsOf((await readProvingKey(sourceOf(zkey))).header);
  const { g1 } = CURVES[curve];
  const sum = ["1", ...publicSignals].reduce(
    (total, signal, i) => total.add(affinePoint(g1, [...ic[i]!])!.multiplyUnsafe(BigInt(signal))),
    g1.Point.ZERO,
  );
  const proof = {
    pi_a: g1Json(alpha),
    pi_b: g2Json(beta),
    pi_c: g1Json(coordinatesOf(g1, sum.negate())),
  };
  return {
    source: await solidityVerifierOf(zkey),
    call: await callOf(curve, proof, publicSignals),
  };
}

async function inEvm(jobs: object[]) {
  using folder = scratchFolder();
  Deno.writeTextFileSync(folder.file("jobs.json"), JSON.stringify(jobs));
  return JSON.parse(await runPeer("evm.mjs", [folder.file("jobs.json")])) as {
    signature: string;
    warnings: string[];
    answers: boolean[];
    gas: number[];
  }[];
}

/** A real proof, and then each way to spoil it. */
async function callsOn(curve: CurveName) {
  const { proof, publicSignals: [y, determinant] } = fixture(curve);
  const { fq, fr } = CURVES[curve];
  const plus = (number: string, more: bigint) => String(BigInt(number) + more);
  const [[x0, x1], yB] = proof.pi_b;
  const changes = [
    {},
    ...[1n, fq.modulus].flatMap((more) => [
      { pi_a: proof.pi_a.with(0, plus(proof.pi_a[0], more)) },
      { pi_a: proof.pi_a.with(1, plus(proof.pi_a[1], more)) },
      { pi_b: [[x0, plus(x1, more)], yB] },
      { pi_c: proof.pi_c.with(1, plus(proof.pi_c[1], more)) },
    ]),
    { pi_a: proof.pi_c, pi_c: proof.pi_a },
    { pi_b: [[x1, x0], yB.toReversed()] },
    { pi_a: g1Json(null), pi_b: g2Json(null), pi_c: g1Json(null) },
  ];
  const wrongSignals = [[y, "0"], [determinant, y], [y, plus(determinant, fr.modulus)]];
  return await Promise.all([
    ...changes.map((change) => callOf(curve, { ...proof, ...change }, [y, determinant])),
    ...wrongSignals.map((signals) => callOf(curve, proof, signals)),
  ]);
}

Deno.test("a key with more signals than a contract has room for is refused", async () => {
  for (const curve of CURVE_NAMES) {
    const { zkey } = keyWithSignals(curve, MOST_SIGNALS[curve] + 1);
    await assertRejects(() => solidityVerifierOf(zkey), InputError, `for ${MOST_SIGNALS[curve]};`);
  }
});

longTest("in an EVM, the contract accepts a real proof and no other", async () => {
  const jobs: Record<string, { expected: boolean[]; [key: string]: unknown }> = {};
  for (const curve of CURVE_NAMES) {
    const [source, calls] = [await solidityVerifierOf(fixture(curve).zkey), await callsOn(curve)];
    jobs[curve] = { source, calls, expected: calls.map((_, i) => i === 0) };
    const none = await forgedCase(curve, 0);
    jobs[`${curve}, no signals`] = {
      source: none.source,
      settings: OPTIMIZED,
      calls: [none.call, [...none.call, "0"]],
      expected: [true, false],
    };
    // This way of compiling stores the key least compactly.
    const most = await forgedCase(curve, MOST_SIGNALS[curve]);
    jobs[`${curve}, the most signals`] = {
      source: most.source,
      settings: { viaIR: true },
      calls: [most.call],
      expected: [true],
    };
  }
  const first = (name: string) => ({ calls: (jobs[name].calls as unknown[]).slice(0, 1) });
  jobs["without EIP-2537"] = {
    ...jobs["bls12-381"],
    ...first("bls12-381"),
    hardfork: "cancun",
    expected: [false],
  };
  jobs.snarkjs = { zkey: fixturePath("circuit.zkey"), ...first("bn254"), expected: [true] };

  const results = await inEvm(Object.values(jobs));
  Object.entries(jobs).forEach(([name, { expected, source }], i) => {
    assertEquals(results[i].answers, expected, name);
    if (source) assertEquals(results[i].warnings, [], name);
  });
  const [ours, theirs] = [results[0], results.at(-1)!];
  assertEquals(ours.signature, theirs.signature);
  assert(
    ours.gas[0] < 1.01 * theirs.gas[0],
    `${ours.gas[0]} gas, and snarkjs's takes ${theirs.gas[0]}`,
  );
});
