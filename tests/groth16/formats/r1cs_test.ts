import { assert, assertEquals, assertRejects } from "@std/assert";
import { InputError } from "../../../mod.ts";
import { readInteger } from "../../../src/curves/bytes.ts";
import { bytesOf } from "../../../src/gpu/buffer.ts";
import { constraintTerms, readConstraintSystem } from "../../../src/groth16/formats/r1cs.ts";
import { viewOf } from "../../../src/groth16/formats/sections.ts";
import { TERM_WORDS } from "../../../src/groth16/formats/terms.ts";
import { joinBytes, sourceOf } from "../../../src/io/sources.ts";
import { type ConstraintSystem, r1csFile, readR1cs } from "../setup/constraints.ts";
import { packSections, unpackSections, words } from "../setup/files.ts";
import { CURVE_NAMES, fixture } from "../support.ts";

/** Each term as text, and how many blocks there were. */
async function streamed(file: Uint8Array) {
  const terms: string[] = [];
  let blocks = 0;
  for await (const block of constraintTerms(await readConstraintSystem(sourceOf(file)))) {
    blocks++;
    for (let at = 0; at < block.length; at += TERM_WORDS) {
      const coefficient = readInteger(bytesOf(block.subarray(at + 3, at + TERM_WORDS)));
      terms.push(`${block[at]},${block[at + 1]},${block[at + 2]},${coefficient}`);
    }
  }
  return { terms, blocks };
}

function termsOf({ constraints }: ConstraintSystem) {
  return constraints.flatMap((rows, constraint) =>
    rows.flatMap((row, matrix) => row.map((term) => `${matrix},${constraint},${term}`))
  );
}

Deno.test("circom's constraints are read as a reader of whole files reads them", async () => {
  for (const curve of CURVE_NAMES) {
    const { r1cs } = fixture(curve);
    assertEquals((await streamed(r1cs)).terms, termsOf(readR1cs(r1cs)));
  }
});

Deno.test("a block may end inside a constraint, in a term or between rows", async () => {
  // A block has 2^20 words, and a term 9. Each empty constraint in front moves the rest by 3.
  const long = Array.from({ length: 116_507 }, (_, i) => [i % 7, BigInt(i)] as const);
  for (const empty of [0, 1, 2, 3, 4]) {
    const system: ConstraintSystem = {
      curve: "bn254",
      variables: 7,
      publicCount: 1,
      constraints: [
        ...Array(empty).fill([[], [], []]),
        [long, [[1, 2n]], [[2, 3n]]],
        [[], [[3, 4n]], []],
      ],
    };
    const { terms, blocks } = await streamed(r1csFile(system));
    assertEquals(blocks, 2);
    assert(terms.join() === termsOf(system).join(), `${empty} empty constraints`);
  }
});

Deno.test("a damaged .r1cs is refused, with the place", async () => {
  const { r1cs, zkey } = fixture();
  const patched = (section: number, at: number, value: number) => {
    const copy = r1cs.slice();
    viewOf(unpackSections(copy).get(section)!).setUint32(at, value, true);
    return copy;
  };
  const [header, rows] = [1, 2].map((id) => unpackSections(r1cs).get(id)!);
  const withRows = (body: Uint8Array) => packSections("r1cs", [[1, header], [2, body]]);
  const cases: [Uint8Array, string][] = [
    [zkey, "found a proving key"],
    [r1cs.subarray(0, -1), "cut short"],
    [packSections("r1cs", [[1, header]]), "section 2 (constraints) is missing"],
    [patched(1, 0, 48), "the header is damaged"],
    [patched(1, 40, 10), "11 public signals, but only 10 wires"],
    [patched(1, 60, 2 ** 32 - 1), "cannot be 4294967295 constraints"],
    [patched(1, 60, 5), "ends inside constraint 4"],
    [patched(1, 60, 3), "goes on after the header's 3 constraints"],
    [patched(2, 4, 10), "constraint 0 uses wire 10, but there are 10"],
    [withRows(rows.subarray(0, -4)), "ends inside constraint 3"],
    [withRows(rows.subarray(0, -1)), "cannot be 4 constraints"],
    [withRows(joinBytes([words(2 ** 32 - 1), new Uint8Array(72)])), "ends inside constraint 0"],
  ];
  for (const [file, message] of cases) {
    await assertRejects(() => streamed(file), InputError, message);
  }
});
