/** `verify` beside a verifier on noble that takes no short cut. */
import { assert, assertEquals, assertRejects, assertStringIncludes } from "@std/assert";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { type Curve, CURVES, type Group, type Point } from "../../../src/curves/curve.ts";
import { HostCurve } from "../../../src/curves/host/host_curve.ts";
import { coordinatesOf, isOnCurve, pointFrom } from "../../../src/curves/points.ts";
import { bls12_381, bn254, invert } from "../../../src/deps/noble.ts";
import { InputError } from "../../../src/gpu/errors.ts";
import { g1Json, g2Json } from "../../../src/groth16/formats/proof_json.ts";
import { verify } from "../../../src/groth16/mod.ts";
import { blind } from "../../../src/groth16/prove/assemble.ts";
import { checkUnder } from "../../../src/groth16/verify/known_keys.ts";
import { findFault } from "../../../src/groth16/verify/verify.ts";
import { anyPoint, type Dice, scalarOf, times, torsionPoints } from "../../curves/host/points.ts";
import { dice, mod } from "../../curves/support.ts";
import { ROOT, runDeno, scratchFolder } from "../../support/tasks.ts";
import { CURVE_NAMES, fixture } from "../support.ts";

type Case = Record<"alpha" | "beta" | "gamma" | "delta" | "a" | "b" | "c", Point> & {
  ic: Point[];
  signals: bigint[];
};

/** A valid proof, forged from known logarithms. Any point but δ may be infinity. */
function forged({ g1, g2, fr: { modulus } }: Curve, roll: Dice): Case {
  const draw = () => roll.below(5) === 0 ? 0n : scalarOf(g1, roll);
  const [alpha, beta, gamma, a, b] = Array.from({ length: 5 }, draw);
  const delta = scalarOf(g1, roll);
  const signals = Array.from(
    { length: roll.below(4) },
    () => roll.pick([1n, modulus - 1n, draw()]),
  );
  const ic = [draw(), ...signals.map(draw)];
  const sum = [1n, ...signals].reduce((total, signal, i) => total + signal * ic[i], 0n);
  const c = mod((a * b - alpha * beta - sum * gamma) * invert(delta, modulus), modulus);
  const [in1, in2] = [g1, g2].map((group) => (k: bigint) => times(group, group.Point.BASE, k));
  return {
    alpha: in1(alpha),
    beta: in2(beta),
    gamma: in2(gamma),
    delta: in2(delta),
    a: in1(a),
    b: in2(b),
    c: in1(c),
    ic: ic.map(in1),
    signals,
  };
}

function membership(group: Group, point: Point, place: string) {
  if (!isOnCurve(group, point)) return `${place} is not on the curve`;
  return times(group, point, group.fr.modulus).is0()
    ? undefined
    : `${place} is outside the subgroup`;
}

function expectedFault({ name, g1, g2 }: Curve, given: Case) {
  const { alpha, beta, gamma, delta, ic, signals, a, b, c } = given;
  const inKey = ic.map((point, i) => membership(g1, point, `IC[${i}]`)).find(Boolean) ??
    membership(g2, beta, "vk_beta_2") ?? membership(g2, gamma, "vk_gamma_2") ??
    membership(g2, delta, "vk_delta_2") ?? membership(g1, alpha, "vk_alpha_1");
  if (inKey) return `key: ${inKey}`;
  const inProof = membership(g1, a, "pi_a") ?? membership(g2, b, "pi_b") ??
    membership(g1, c, "pi_c");
  if (inProof) return inProof;
  const sum = signals.reduce((total, x, i) => total.add(times(g1, ic[i + 1], x)), ic[0]);
  const pairs = [[a.negate(), b], [alpha, beta], [sum, gamma], [c, delta]]
    .filter((pair) => !pair.some((point) => point.is0())).map(([g1, g2]) => ({ g1, g2 }));
  const noble = name === "bn254" ? bn254 : bls12_381;
  const { Fp12 } = noble.fields;
  const holds = pairs.length === 0 || Fp12.eql(noble.pairingBatch(pairs as never), Fp12.ONE);
  return holds ? undefined : "the pairing equation does not hold";
}

function foundFault({ name, g1, g2 }: Curve, given: Case) {
  const in1 = (point: Point) => g1Json(coordinatesOf(g1, point));
  const in2 = (point: Point) => g2Json(coordinatesOf(g2, point));
  const key = {
    curve: name,
    vk_alpha_1: in1(given.alpha),
    vk_beta_2: in2(given.beta),
    vk_gamma_2: in2(given.gamma),
    vk_delta_2: in2(given.delta),
    IC: given.ic.map(in1),
  };
  return findFault(
    { name: "key", json: key },
    { name: "public", json: given.signals },
    { name: "proof", json: { pi_a: in1(given.a), pi_b: in2(given.b), pi_c: in1(given.c) } },
  ).catch((error) => error instanceof InputError ? error.message : Promise.reject(error));
}

for (const name of CURVE_NAMES) {
  const curve = CURVES[name];
  const { g1, g2 } = curve;

  Deno.test(`${name}: valid and spoilt proofs and keys get the reference's verdict`, async () => {
    const roll = dice(6);
    const strays = { g1: torsionPoints(g1, roll), g2: torsionPoints(g2, roll) };
    const spoil = (group: Group, point: Point) =>
      roll.pick([
        () => group.Point.ZERO,
        () => point.negate(),
        () => point.add(group.Point.BASE),
        () => anyPoint(group, roll),
        () => point.add(roll.pick([...strays[group.name], group.Point.ZERO])),
        () => pointFrom(group, coordinatesOf(group, anyPoint(group, roll))!.with(0, 5n)),
      ])();
    const groups = { a: g1, b: g2, c: g1, alpha: g1, beta: g2, gamma: g2, delta: g2 };
    const verdicts = new Set<string | undefined>();
    for (let round = 0; round < 24; round++) {
      const valid = forged(curve, roll);
      assertEquals(await foundFault(curve, valid), undefined);
      // The key is known by now, which must not help one that differs from it in one point.
      const [place, group] = Object.entries(groups)[round % 8] ?? [];
      const spoilt = group
        ? { ...valid, [place]: spoil(group, valid[place as keyof typeof groups]) }
        : { ...valid, ic: valid.ic.with(-1, spoil(g1, valid.ic.at(-1)!)) };
      const expected = expectedFault(curve, spoilt);
      for (const _ of [1, 2]) assertEquals(await foundFault(curve, spoilt), expected);
      verdicts.add(expected?.split(" ").at(-1));
    }
    for (const ending of ["curve", "subgroup", "hold"]) assert(verdicts.has(ending), ending);
  });

  Deno.test(`${name}: mcl's memory does not grow with proofs, keys or signals`, async () => {
    const { key, proof, publicSignals } = fixture(name);
    const host = HostCurve.of(curve);
    const [p, q] = [coordinatesOf(g1, g1.Point.BASE), coordinatesOf(g2, g2.Point.BASE)];
    const points = { curve, alpha: p, beta: q, gamma: q, delta: q, ic: [p] };
    const bare = { a: host.g1.from(p), b: host.g2.from(q), c: host.g1.from(p) };
    async function round(i: number) {
      assert(await verify(key, publicSignals, proof));
      host.linesOf(host.g2.from(blind(host, points, bare).b));
      // So many that mcl takes its buckets from the heap.
      host.g1.sum(Array(300 - i).fill(bare.a), Array(300 - i).fill(curve.fr.modulus / 3n));
    }
    await round(0);
    const before = host.memoryBytes;
    for (let i = 1; i < 40; i++) await round(i);
    assertEquals(host.memoryBytes, before);
  });
}

const { key, proof, publicSignals } = fixture();

Deno.test("a key that is changed in place is read again", async () => {
  const changing = structuredClone(key);
  assert(await verify(changing, publicSignals, proof));
  changing.IC.reverse();
  assert(!await verify(changing, publicSignals, proof));
  changing.IC[1][1] = "1";
  await assertRejects(() => verify(changing, publicSignals, proof), InputError, "IC[1] is not on");
});

Deno.test("of a key's faults the first is named, and a hole in a list is one", async () => {
  const broken = { ...key, IC: key.IC.with(0, ["1", "1", "1"]), vk_beta_2: "none" };
  await assertRejects(() => verify(broken, publicSignals, proof), InputError, "IC[0] is not on");
  await assertRejects(() => verify(key, Array(2), proof), InputError, "public signal 0: expected");
  const holed = { ...proof, pi_b: proof.pi_b.with(0, Array(2)) };
  await assertRejects(() => verify(key, publicSignals, holed), InputError, "pi_b: expected");
});

Deno.test("a key is validated once, until newer ones push it out", () => {
  const validated: number[] = [];
  const empty = { curve: CURVES.bn254, alpha: null, beta: null, gamma: null, delta: null };
  for (const points of [1, 30_000, 1, 40_000, 1, 30_000, 70_000, 70_000, 1]) {
    checkUnder({ ...empty, ic: Array(points).fill(null) }, () => validated.push(points));
  }
  assertEquals(validated, [1, 30_000, 40_000, 30_000, 70_000, 70_000]);
});

Deno.test("verify needs no permission, and says so if WebAssembly is refused", async () => {
  using folder = scratchFolder();
  await Deno.writeTextFile(
    folder.file("main.js"),
    `const { Module } = WebAssembly;
    WebAssembly.Module = function () { throw new WebAssembly.CompileError("not here"); };
    const { KilnError, verify } = await import("${pathToFileURL(join(ROOT, "mod.ts"))}");
    const check = () => verify(...${JSON.stringify([key, publicSignals, proof])});
    await check().catch((error) => console.log(error instanceof KilnError, error.message));
    WebAssembly.Module = Module;
    console.log(await check());`,
  );
  const output = await runDeno(["run", "--no-config", "--no-prompt", folder.file("main.js")]);
  assertStringIncludes(output, "true making and verifying proofs needs WebAssembly");
  assertStringIncludes(output, "'wasm-unsafe-eval' in script-src (not here)\ntrue\n");
});
