import { assert, assertEquals, assertRejects } from "@std/assert";
import { CURVES, type Group } from "../../../src/curves/curve.ts";
import { coordinateFrom, coordinatesOf } from "../../../src/curves/points.ts";
import { InputError } from "../../../src/gpu/errors.ts";
import { g1Json, g2Json } from "../../../src/groth16/formats/proof_json.ts";
import { verify } from "../../../src/groth16/mod.ts";
import { findFault } from "../../../src/groth16/verify/verify.ts";
import { parseExactJson } from "../../../src/io/exact_json.ts";
import { decodeText } from "../../../src/io/text.ts";
import { assertSurvivesMutation } from "../../support/mutate.ts";
import { CURVE_NAMES, fixture } from "../support.ts";

function faultOf(key: unknown, signals: unknown, proof: unknown) {
  return findFault(
    { name: "key", json: key },
    { name: "public", json: signals },
    { name: "proof", json: proof },
  );
}

/** A point of the whole curve, which a cofactor makes all but certain to lie outside the group. */
function strayPoint(group: Group) {
  const { Point, degree } = group;
  const { Fp } = Point;
  for (let n = 1n;; n++) {
    const x = coordinateFrom([n, 1n].slice(0, degree));
    try {
      const y = Fp.sqrt(Fp.add(Fp.mul(Fp.sqr(x), x), Point.CURVE().b));
      return coordinatesOf(group, Point.fromAffine({ x, y }));
    } catch {
      continue;
    }
  }
}

for (const name of CURVE_NAMES) {
  const curve = CURVES[name];
  const { key, proof, publicSignals } = fixture(name);
  const plus = (text: string, addend: bigint) => String(BigInt(text) + addend);

  Deno.test(`${name}: snarkjs's proof is valid, in every spelling`, async () => {
    assert(await verify(key, publicSignals, proof));
    assert(await verify(key, [BigInt(publicSignals[0]), "0x29"], { ...proof, curve: undefined }));
  });

  Deno.test(`${name}: each way of being invalid is refused for its own reason`, async () => {
    const [y, determinant] = publicSignals;
    const signals: [unknown[], string][] = [
      [[y, "42"], "the pairing equation does not hold"],
      [[y, plus(determinant, curve.fr.modulus)], "public signal 1 is outside the field"],
      [[y, plus(determinant, -curve.fr.modulus)], "public signal 1 is outside the field"],
      [[y], "the key expects 2 public signals, found 1"],
      [[y, determinant, "0"], "the key expects 2 public signals, found 3"],
    ];
    for (const [list, fault] of signals) assertEquals(await faultOf(key, list, proof), fault);

    const [ax, ay] = proof.pi_a;
    const [bx, by, bz] = proof.pi_b;
    const nothing = { pi_a: ["0", "1", "0"], pi_b: g2Json(null) };
    const proofs: [object, string][] = [
      [{ pi_c: proof.pi_a }, "the pairing equation does not hold"],
      [{ ...nothing, pi_c: nothing.pi_a }, "the pairing equation does not hold"],
      [{ pi_a: [ax, plus(ay, 1n), "1"] }, "pi_a is not on the curve"],
      [{ pi_c: ["0", "0", "1"] }, "pi_c is not on the curve"],
      [{ pi_b: [bx.toReversed(), by.toReversed(), bz] }, "pi_b is not on the curve"],
      [{ pi_a: [plus(ax, curve.fq.modulus), ay, "1"] }, "pi_a has a coordinate outside the field"],
      [{ pi_b: g2Json(strayPoint(curve.g2)) }, "pi_b is outside the subgroup"],
    ];
    if (name === "bls12-381") {
      proofs.push([{ pi_c: g1Json(strayPoint(curve.g1)) }, "pi_c is outside the subgroup"]);
    }
    for (const [change, fault] of proofs) {
      assertEquals(await faultOf(key, publicSignals, { ...proof, ...change }), fault);
    }
    assertEquals(await verify(key, [y, "42"], proof), false);
  });
}

const { key, proof, publicSignals } = fixture();

Deno.test("a proof for the other curve is invalid", async () => {
  const fault = await faultOf(key, publicSignals, fixture("bls12-381").proof);
  assertEquals(fault, "it is for the curve bls12-381, but the key for bn254");
});

Deno.test("malformed and swapped documents are input errors", async () => {
  const stray = g2Json(strayPoint(CURVES.bn254.g2));
  const cases: [unknown, unknown, unknown, string][] = [
    [key, proof, publicSignals, "public: expected a list of public signals, found a proof"],
    [proof, publicSignals, key, "key: expected a verification key, found a proof"],
    [{ protocol: "plonk" }, publicSignals, proof, 'expected "groth16", found "plonk"'],
    [{ ...key, curve: "pallas" }, publicSignals, proof, "key: curve: expected"],
    [{ ...key, nPublic: 3 }, publicSignals, proof, "IC must hold nPublic + 1 points"],
    [{ ...key, vk_delta_2: stray }, publicSignals, proof, "vk_delta_2 is outside the subgroup"],
    [key, ["1", "x"], proof, "public signal 1: expected a whole number"],
    [key, publicSignals, { ...proof, pi_b: proof.pi_a }, "pi_b: expected a list of 3 pairs"],
    [key, publicSignals, { ...proof, pi_c: ["1", "2", "3"] }, "pi_c: expected an affine point"],
    [key, publicSignals, null, "proof: expected a proof"],
  ];
  for (const [a, b, c, message] of cases) {
    await assertRejects(() => faultOf(a, b, c), InputError, message);
  }
});

Deno.test("mutated documents are judged or refused", async () => {
  const documents = [{ ...key, vk_alphabeta_12: undefined }, publicSignals, proof];
  for (const [i, document] of documents.entries()) {
    await assertSurvivesMutation(new TextEncoder().encode(JSON.stringify(document)), (bytes) => {
      const [a, b, c] = documents.with(i, parseExactJson(decodeText(bytes)));
      return faultOf(a, b, c);
    }, 60);
  }
});
