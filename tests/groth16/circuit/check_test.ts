import { assert, assertEquals, assertRejects } from "@std/assert";
import { checkWitness, circuitInfo, InputError, type StepCount } from "../../../mod.ts";
import { encodeIntegers } from "../../../src/curves/bytes.ts";
import { CURVES } from "../../../src/curves/curve.ts";
import { describeVerdict } from "../../../src/groth16/circuit/check.ts";
import { namesOfWires } from "../../../src/groth16/circuit/symbols.ts";
import { joinBytes, sourceOf } from "../../../src/io/sources.ts";
import { r1csFile } from "../setup/constraints.ts";
import { packSections, unpackSections, witnessFile, words } from "../setup/files.ts";
import { type Builder, randomCircuit } from "../shapes.ts";
import { CURVE_NAMES, fixture } from "../support.ts";

const encode = (text: string) => new TextEncoder().encode(text);

function filesOf({ curve, values, constraints }: Builder) {
  const r1cs = r1csFile({ curve, variables: values.length, publicCount: 1, constraints });
  return { r1cs, witness: witnessFile(curve, values) };
}

for (const curve of CURVE_NAMES) {
  Deno.test(`${curve}: circom's files give their counts, and the failing signals' names`, async () => {
    const { r1cs, witness, symbols } = fixture(curve);
    assertEquals(await circuitInfo(r1cs), {
      curve,
      prime: String(CURVES[curve].fr.modulus),
      wires: 10,
      constraints: 4,
      privateInputs: 5,
      publicInputs: 1,
      labels: 10,
      outputs: 1,
      customGates: false,
    });
    assertEquals(await checkWitness({ r1cs, witness, symbols }), { satisfied: true });
    unpackSections(witness).get(2)![9 * 32] ^= 1;
    const x = { wire: 3, name: "main.x" };
    assertEquals(await checkWitness({ r1cs, witness, symbols }), {
      satisfied: false,
      failure: { constraint: 2, a: [x], b: [x], c: [{ wire: 9, name: "main.square" }] },
    });
    assertEquals((await checkWitness({ r1cs, witness })).failure?.c, [{ wire: 9 }]);
  });

  Deno.test(`${curve}: each wrong value fails at the constraint that a plain sum finds`, async () => {
    const circuit = randomCircuit(curve, 40);
    circuit.constraints.splice(5, 0, [[], [], []]);
    const { values, constraints, order } = circuit;
    for (let wire = 1; wire < values.length; wire++) {
      const right = values[wire];
      values[wire] = (right + (1n << BigInt(6 * wire))) % order;
      const expected = constraints.findIndex(([a, b, c]) =>
        circuit.evaluate(a) * circuit.evaluate(b) % order !== circuit.evaluate(c)
      );
      assertEquals((await checkWitness(filesOf(circuit))).failure?.constraint, expected);
      values[wire] = right;
    }
  });
}

Deno.test("a constraint that spans blocks is checked whole, with progress and a signal", async () => {
  const circuit = randomCircuit("bn254", 20);
  circuit.product(circuit.combination(120_000), circuit.combination(3));
  const [files, reports] = [filesOf(circuit), [] as StepCount[]];
  assert((await checkWitness(files, { onProgress: (each) => reports.push(each) })).satisfied);
  assertEquals([reports[0], reports.at(-1)], [{ done: 20, total: 21 }, { done: 21, total: 21 }]);

  const stop = new AbortController();
  const onProgress = () => stop.abort(new RangeError("enough"));
  await assertRejects(() => checkWitness(files, { signal: stop.signal, onProgress }), RangeError);

  files.witness[files.witness.length - 32] ^= 1;
  const verdict = await checkWitness(files);
  assertEquals([verdict.failure?.constraint, verdict.failure?.a.length], [20, 120_000]);
  assert(describeVerdict(verdict)[2].endsWith(", and 119984 more"));
});

Deno.test("files that do not go together are refused, and named", async () => {
  const { r1cs, witness, zkey } = fixture();
  const sections = unpackSections(r1cs);
  const gated = packSections("r1cs", [...sections, [5, words(1, 0, 0)]]);
  const goldilocks = 2n ** 64n - 2n ** 32n + 1n;
  const header = [words(8), encodeIntegers([goldilocks], 8), sections.get(1)!.subarray(36)];
  const foreign = packSections("r1cs", [[1, joinBytes(header)], [2, sections.get(2)!]]);
  const cases: [object, string][] = [
    [{ r1cs: witness }, "the .r1cs: expected a constraint system (.r1cs), found a witness"],
    [{ r1cs: gated }, "the .r1cs: the circuit uses custom gates"],
    [{ r1cs: foreign }, "the .r1cs: the field is not the scalar field"],
    [{ witness: fixture("bls12-381").witness }, "curve bls12-381, but the .r1cs for bn254"],
    [{ witness: witnessFile("bn254", [1n]) }, "1 values, but the .r1cs has 10"],
    // All zeros would satisfy any circuit.
    [{ witness: witnessFile("bn254", Array(10).fill(0n)) }, "must be 1"],
    [{ symbols: zkey }, "the .sym: expected the names of signals (.sym), found a proving key"],
  ];
  for (const [change, message] of cases) {
    await assertRejects(() => checkWitness({ r1cs, witness, ...change }), InputError, message);
  }
  const { curve, prime } = await circuitInfo(foreign);
  assertEquals([curve, prime], [null, String(goldilocks)]);
});

Deno.test("a .sym is read in blocks, by wire, and only as far as needed", async () => {
  const lines = Array.from(
    { length: 90_000 },
    (_, i) => `${i},${i % 2 ? -1 : i / 2},0,main.é[${i}]`,
  );
  const file = sourceOf(encode(`${lines.join("\r\n")}\r\n5,2,1,main.alias\n7,50000,1,main.last`));
  const all = await namesOfWires(file, Array(50_002).keys());
  assertEquals([all.size, all.get(50_000)], [45_000, "main.last"]);
  assert([...all].every(([wire, name]) => wire === 50_000 || name === `main.é[${2 * wire}]`));

  let reads = 0;
  const read: typeof file.read = (...range) => (reads++, file.read(...range));
  await namesOfWires({ size: file.size, read }, [0, 7]);
  assertEquals(reads, 1);
  const endless = sourceOf(encode(`1,1,0,a\n${"x".repeat(2 ** 20 + 1)}`));
  await assertRejects(() => namesOfWires(endless, [2]), InputError, "line 2 has over");
});
