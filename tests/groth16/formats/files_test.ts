import { assert, assertEquals, assertRejects, assertThrows } from "@std/assert";
import { CURVES } from "../../../src/curves/curve.ts";
import { InputError } from "../../../src/gpu/errors.ts";
import { viewOf } from "../../../src/groth16/formats/sections.ts";
import { readTerms, termCount } from "../../../src/groth16/formats/terms.ts";
import { readWitness, requireWitnessFits } from "../../../src/groth16/formats/wtns.ts";
import { readProvingKey } from "../../../src/groth16/formats/zkey.ts";
import { HostKey } from "../../../src/groth16/prove/prove.ts";
import { joinBytes, sourceOf } from "../../../src/io/sources.ts";
import { assertSurvivesMutation } from "../../support/mutate.ts";
import { packSections, unpackSections, witnessFile, words } from "../setup/files.ts";
import { CURVE_NAMES, fixture, fixturePath } from "../support.ts";

const { zkey, witness, wasm } = fixture();
const [VARIABLES, PUBLIC_COUNT, DOMAIN] = [72, 76, 80];

async function readWholeKey(file: Uint8Array) {
  const key = await readProvingKey(sourceOf(file));
  await readTerms(key, { first: 0, count: termCount(key) });
  new HostKey(key.header);
}

async function readWitnessBytes(file: Uint8Array) {
  return await readWitness(sourceOf(file));
}

function withWord(file: Uint8Array, [section, at]: number[], value: number) {
  const copy = file.slice();
  viewOf(section ? unpackSections(copy).get(section)! : copy).setUint32(at, value, true);
  return copy;
}

Deno.test("a file of the wrong kind is recognised", async () => {
  const text = (contents: string) => new TextEncoder().encode(contents);
  const cases: [Uint8Array, string][] = [
    [witness, "expected a proving key (.zkey), found a witness (.wtns); check the order"],
    [wasm, "found a witness generator (.wasm)"],
    [text('{"a": 1}'), "found JSON"],
    [text("version https://git-lfs"), "Git LFS pointer"],
    [text(""), "found an empty file"],
    [Deno.readFileSync(fixturePath("plonk.zkey")), "expected a Groth16 key, found a PLONK key"],
  ];
  for (const [file, message] of cases) {
    await assertRejects(() => readWholeKey(file), InputError, message);
  }
  await assertRejects(() => readWitnessBytes(zkey), InputError, "found a proving key");
  await assertRejects(
    () => readWitnessBytes("witness.wtns" as never),
    InputError,
    "a file's contents",
  );
});

Deno.test("a file cut anywhere is refused", async () => {
  for (const [file, read] of [[zkey, readWholeKey], [witness, readWitnessBytes]] as const) {
    for (let length = 4; length < file.length; length += 7) {
      await assertRejects(() => read(file.subarray(0, length)), InputError, "cut short");
    }
  }
});

Deno.test("lengths and counts that the file cannot hold are refused from its headers", async () => {
  const sections = [...unpackSections(zkey)];
  const cases: [Uint8Array, string][] = [
    [withWord(zkey, [0, 4], 9), "format version"],
    [withWord(zkey, [0, 8], 2 ** 32 - 1), "claims 4294967295 sections"],
    [withWord(zkey, [0, 20], 2 ** 31), "claims 9223372036854775812 bytes"],
    [withWord(zkey, [2, 0], 2 ** 32 - 8), "the header is damaged"],
    [withWord(zkey, [2, 0], 33), "the header is damaged"],
    [withWord(zkey, [2, 4], 1), "base field"],
    [withWord(zkey, [2, 40], 3), "not the scalar field"],
    [withWord(zkey, [2, VARIABLES], 2 ** 31), "number of variables"],
    [withWord(zkey, [2, VARIABLES], 2 ** 22), "section 5 (A points) should hold 268435456 bytes"],
    [withWord(zkey, [2, PUBLIC_COUNT], 10), "number of public signals"],
    [withWord(zkey, [2, DOMAIN], 2 ** 22), "section 9 (H points) should hold"],
    [withWord(zkey, [2, DOMAIN], 12), "power of two"],
    [withWord(zkey, [4, 0], 2 ** 32 - 1), "claims 4294967295 entries"],
    [
      packSections("zkey", sections.filter(([id]) => id !== 7)),
      "section 7 (B points in G2) is missing",
    ],
    [packSections("zkey", [...sections, sections[0]]), "appears twice"],
  ];
  for (const [file, message] of cases) {
    const source = sourceOf(file);
    const read = (at: number, length: number) => (assert(length < 1000), source.read(at, length));
    await assertRejects(() => readProvingKey({ size: source.size, read }), InputError, message);
  }
  const tooMany = withWord(witness, [1, 36], 2 ** 32 - 1);
  await assertRejects(
    () => readWitnessBytes(tooMany),
    InputError,
    "should hold 137438953440 bytes",
  );
});

Deno.test("sections may lie past 4 GiB", async () => {
  const gap = 5 * 2 ** 30;
  const head = joinBytes([zkey.subarray(0, 8), words(11, 99, 2 ** 30, 1)]);
  const read = (at: number, length: number) =>
    at < head.length ? sourceOf(head).read(at, length) : sourceOf(zkey).read(at - gap - 12, length);
  const { h } = await readProvingKey({ size: zkey.length + gap + 12, read });
  assertEquals(await h.read(0, h.size), unpackSections(zkey).get(9));
});

Deno.test("a term outside its matrix is named", async () => {
  for (const [word, value] of [[0, 2], [1, 8], [2, 10]]) {
    const file = withWord(zkey, [4, 4 + 44 * 3 + 4 * word], value);
    await assertRejects(() => readWholeKey(file), InputError, "entry 3 is for matrix");
  }
});

Deno.test("a witness must be in the field, and fit the key", async () => {
  const { header } = await readProvingKey(sourceOf(zkey));
  const order = CURVES.bn254.fr.modulus;
  await readWitnessBytes(witnessFile("bn254", [1n, order - 1n]));
  for (const value of [order, order + (1n << 64n), (1n << 256n) - 1n]) {
    const attempt = () => readWitnessBytes(witnessFile("bn254", [1n, 0n, value]));
    const { message } = await assertRejects(attempt, InputError);
    assertEquals(message, "value 2 of the witness is outside the field");
  }
  const cases: [Uint8Array, string][] = [
    [fixture("bls12-381").witness, "for the curve bls12-381, but the key for bn254"],
    [witnessFile("bn254", [1n, 2n]), "2 values, but the key has 10"],
    [witnessFile("bn254", Array(10).fill(0n)), "must be 1"],
  ];
  for (const [file, message] of cases) {
    const read = await readWitnessBytes(file);
    assertThrows(() => requireWitnessFits(header, read), InputError, message);
  }
});

for (const curve of CURVE_NAMES) {
  Deno.test(`${curve}: mutated keys and witnesses are read or refused`, async () => {
    await assertSurvivesMutation(fixture(curve).zkey, readWholeKey, 1000);
    await assertSurvivesMutation(fixture(curve).witness, readWitnessBytes, 1000);
  });
}
