import { assert, assertEquals, assertRejects } from "@std/assert";
import { decodeIntegers } from "../../../src/curves/bytes.ts";
import { CURVES } from "../../../src/curves/curve.ts";
import { InputError } from "../../../src/gpu/errors.ts";
import { Circuit } from "../../../src/groth16/witness/circuit.ts";
import { type CircuitInput, parseCircuitInput } from "../../../src/groth16/witness/input.ts";
import { hashName, recoverNames } from "../../../src/groth16/witness/signal_names.ts";
import { longTest } from "../../support/long.ts";
import { scratchFolder } from "../../support/tasks.ts";
import { unpackSections } from "../setup/files.ts";
import { CURVE_NAMES, fixture, fixturePath, runPeer } from "../support.ts";

const ORDER = CURVES.bn254.fr.modulus;
const { wasm, input, zkey } = fixture();
const circuit = await Circuit.load(wasm);

async function signalsOf(circuit: Circuit, input: CircuitInput) {
  return decodeIntegers((await circuit.witness(input)).values, 32);
}

for (const curve of CURVE_NAMES) {
  Deno.test(`${curve}: the witness is snarkjs's`, async () => {
    const { wasm, input, witness } = fixture(curve);
    const ours = await (await Circuit.load(await WebAssembly.compile(wasm))).witness(input);
    assertEquals(ours, { curve, values: unpackSections(witness).get(2)! });
  });
}

Deno.test("every way of writing a number is read exactly", async () => {
  const cases: [string, bigint][] = [
    ["9007199254740993", 9007199254740993n],
    [`${ORDER - 2n}`, ORDER - 2n],
    [`"${ORDER + 5n}"`, 5n],
    ["1.25e30", 125n * 10n ** 28n],
    ["7.0", 7n],
    ["-1", ORDER - 1n],
    ['"-0x10"', ORDER - 16n],
    ['" 0XfF "', 255n],
    ['"010"', 10n],
    ["true", 1n],
    ["[[3]]", 3n],
  ];
  for (const [text, value] of cases) {
    const input = parseCircuitInput(`{"x": ${text}, "matrix": [1, 0, [0, 1]], "determinant": 1}`);
    assertEquals((await signalsOf(circuit, input))[3], value, text);
  }
  const bytes = { x: 2n, matrix: Uint8Array.of(1, 2, 3, 4), determinant: -2 };
  assertEquals((await signalsOf(circuit, bytes))[1], 13n);
});

Deno.test("bad input is named, and its values are not shown", async () => {
  const secret = 987654321;
  const cases: [object, string][] = [
    [{ x: 2 ** 53 }, "signal x: a number past 2^53"],
    [{ x: secret + 0.5 }, "signal x: expected a whole number"],
    [
      parseCircuitInput(`{"x": ${secret}.00000000000000000001}`),
      "signal x: expected a whole number",
    ],
    [{ x: "" }, "signal x: expected a whole number"],
    [{ matrix: [[1, 2], [`${secret}n`, 4]] }, "signal matrix[1][0]: expected a whole number"],
    [{ x: null }, "signal x: expected a whole number"],
    [{ matrix: [secret, 2, 3] }, "signal matrix: expected 4 values, found 3"],
    [{ x: [secret, secret] }, "signal x: expected 1 value, found 2"],
    [{ extra: secret }, 'no input signal "extra"'],
    [{ determinant: secret }, "an assertion failed in template Determinant, line 11"],
  ];
  for (const [change, expected] of cases) {
    const attempt = () => circuit.witness({ ...input, ...change });
    const { message } = await assertRejects(attempt, InputError, expected);
    assert(!message.includes("98765"), message);
  }
  assertEquals((await signalsOf(circuit, input))[2], 41n);
});

longTest("a missing signal is named from its hash, or else from the .sym file", async () => {
  const { x, matrix, determinant } = input;
  await assertRejects(
    () => circuit.witness({ determinant }),
    InputError,
    'signal "x", "matrix" (1 of 6',
  );
  const misspelt = { x, matrx: matrix, determinant };
  await assertRejects(() => circuit.witness(misspelt), InputError, 'did you mean "matrix"?');
  await assertRejects(
    () => circuit.witness({ x, matrix }),
    InputError,
    "number 2 in the .sym file",
  );
  const informed = await Circuit.load(wasm, {
    symbols: () => Deno.readTextFile(fixturePath("circuit.sym")),
  });
  await assertRejects(() => informed.witness({ x, matrix }), InputError, 'signal "determinant"');
  const names = ["a", "in", "Key", "seed", "_salt9", "siblings"];
  assertEquals(recoverNames(names.map(hashName)), names);
});

longTest("buses, nested assertions and division by zero", async () => {
  using scratch = scratchFolder();
  await Deno.writeTextFile(
    scratch.file("source.circom"),
    `pragma circom 2.2.0;
    bus Pair() { signal x; signal y[2]; }
    template Small() { signal input v; log(); log("v²:", v * v, -1 + 2); assert(v < 100); }
    template Main() {
      input Pair() pairs[2];
      signal output q;
      Small()(pairs[0].x);
      q <-- pairs[0].y[1] \\ pairs[1].x;
      q * pairs[1].x === pairs[0].y[1];
    }
    component main = Main();`,
  );
  await runPeer("circom.mjs", [scratch.file("source.circom"), "bn254", scratch.path]);
  const buses = await Circuit.load(await Deno.readFile(scratch.file("circuit_js/circuit.wasm")));
  const pairs = (first: number, second: number) => ({
    pairs: [{ y: [0, 42], x: first }, { x: second, y: [0, 0] }],
  });
  assertEquals((await signalsOf(buses, pairs(1, 6)))[1], 7n);
  assertEquals((await signalsOf(buses, { pairs: [1, 0, 42, 6, 0, 0] }))[1], 7n);
  const nested = "template Small, line 3, used in template Main, line 7";
  const lines: string[] = [];
  const onLog = (line: string) => lines.push(line);
  await assertRejects(() => buses.witness(pairs(100, 6), { onLog }), InputError, nested);
  assertEquals(lines, ["", "v²: 10000 1"]);
  await assertRejects(() => buses.witness(pairs(1, 0)), InputError, "divide by zero");
  await assertRejects(() => buses.witness({ pairs: [{ x: 1 }] }), InputError, "(1 of 6 values");
});

Deno.test("a file that is no circom 2 generator is refused", async () => {
  await assertRejects(() => Circuit.load(zkey), InputError, "found a proving key");
  await assertRejects(() => Circuit.load(wasm.slice(0, 999)), InputError, "damaged");
  await assertRejects(() => Circuit.load(wasm.slice(0, 8)), InputError, "made by circom 2");
});
