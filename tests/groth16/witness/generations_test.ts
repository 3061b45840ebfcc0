import { assert, assertEquals, assertRejects } from "@std/assert";
import { Buffer } from "node:buffer";
import { decodeIntegers } from "../../../src/curves/bytes.ts";
import { CURVES } from "../../../src/curves/curve.ts";
import { InputError } from "../../../src/gpu/errors.ts";
import { encodeWitness } from "../../../src/groth16/formats/wtns.ts";
import { Circuit } from "../../../src/groth16/witness/circuit.ts";
import { fixture, fixturePath } from "../support.ts";

const { input, wasm: current } = fixture();
const read = (name: string) => Deno.readFileSync(fixturePath(`../generations/${name}`));

const generators = Object.fromEntries(
  ["0.5.2", "0.5.46", "2.0.3", "2.0.6"].map((version) => [
    version,
    { wasm: read(`${version}.wasm`), witness: read(`${version}.wtns`) },
  ]),
);
// npm has no older circom 2. Those differ from 2.0.3 by lacking this one export.
const oldest = Buffer.from(generators["2.0.3"].wasm);
oldest.write("notInputSize", oldest.indexOf("getInputSize"));
generators["2.0.0"] = { ...generators["2.0.3"], wasm: new Uint8Array(oldest) };

for (const [version, { wasm, witness }] of Object.entries(generators)) {
  Deno.test(`circom ${version}: the witness is snarkjs's, byte for byte`, async () => {
    const circuit = await Circuit.load(wasm);
    for (let run = 0; run < 2; run++) {
      assertEquals(encodeWitness(await circuit.witness(input)), witness);
    }
  });

  Deno.test(`circom ${version}: values around the short form's limits give today's values`, async () => {
    const [old, today] = [await Circuit.load(wasm), await Circuit.load(current)];
    // The compilers order the signals differently.
    const output = async (circuit: Circuit, x: bigint) =>
      decodeIntegers((await circuit.witness({ ...input, x })).values, 32).sort();
    for (const size of [0n, 1n, 2n ** 31n - 1n, 2n ** 31n, 2n ** 31n + 1n, 3n ** 159n]) {
      for (const x of [size, -size]) {
        assertEquals(await output(old, x), await output(today, x), `${x}`);
      }
    }
  });

  Deno.test(`circom ${version}: log() gives each value, when asked`, async () => {
    const [circuit, lines] = [await Circuit.load(wasm), [] as string[]];
    const values = [0n, 7n, -7n, 3n ** 159n];
    for (const x of values) await circuit.witness({ ...input, x }, { onLog: (l) => lines.push(l) });
    const { modulus } = CURVES.bn254.fr;
    assertEquals(lines, values.map((x) => String((x + modulus) % modulus)));
  });

  Deno.test(`circom ${version}: bad input gets the messages of today's generators`, async () => {
    const [old, today] = [await Circuit.load(wasm), await Circuit.load(current)];
    const { x, matrix, determinant } = input;
    const messageOf = async (circuit: Circuit, bad: typeof input) =>
      (await assertRejects(() => circuit.witness(bad), InputError)).message;
    for (
      const bad of [
        { determinant },
        { x, matrx: matrix, determinant },
        { ...input, x: [1, 2] },
        { ...input, matrix: [1, 2, 3] },
        { ...input, matrix: [1, 2, 3, 4, 5] },
        { ...input, y: 1 },
        { ...input, square: 1 },
      ]
    ) assertEquals(await messageOf(old, bad), await messageOf(today, bad));
    const failure = await messageOf(old, { ...input, determinant: 987654321 });
    assert(
      /^an assertion failed in (template Determinant|circuit.circom), line 11 \(Assert Failed\)$/
        .test(failure),
      failure,
    );
  });
}
