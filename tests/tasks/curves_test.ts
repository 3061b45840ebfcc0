import { encodeIntegers } from "../../src/curves/bytes.ts";
import { CURVES, type Group, type Point } from "../../src/curves/curve.ts";
import { coordinatesOf, encodePoints } from "../../src/curves/points.ts";
import { decodeText } from "../../src/io/text.ts";
import { parseVectors, precompileOf } from "../../tasks/lib/precompile_vectors.ts";
import { assert, assertEquals, assertStringIncludes } from "@std/assert";
import { assertSurvivesMutation } from "../support/mutate.ts";
import { runTask, scratchFolder } from "../support/tasks.ts";

const { bn254, "bls12-381": bls } = CURVES;

function times({ Point }: Group, k: bigint) {
  return Point.ZERO.add(Point.BASE).multiplyUnsafe(k);
}

async function json(args: string[]) {
  const { code, stdout, stderr } = await runTask([...args, "--json"]);
  assertEquals(code, 0, stderr);
  return JSON.parse(stdout);
}

async function assertRefused(args: string[], text: string) {
  const { code, stdout, stderr } = await runTask(args);
  assertEquals([code, stdout], [2, ""], stderr);
  assertStringIncludes(stderr, text);
}

Deno.test("msm: files give the sum in file order, and bad ones are named", async () => {
  using folder = scratchFolder();
  const [workload, group] = [folder.file("sum.toml"), bn254.g2];
  await Deno.writeTextFile(
    workload,
    'workload = "msm"\ngroup = "g2"\npoints = "p"\nscalars = "s"\nrepeat = 1',
  );
  const points = encodePoints(group, [times(group, 2n), group.Point.ZERO, times(group, 5n)]);
  const withFiles = async (points: Uint8Array, scalars: bigint[]) => {
    await Deno.writeFile(folder.file("p"), points);
    await Deno.writeFile(folder.file("s"), encodeIntegers(scalars, 32));
    return ["run", workload];
  };
  const result = await json(await withFiles(points, [3n, 4n, 7n]));
  assertEquals(result.point, coordinatesOf(group, times(group, 41n))?.map(String));
  assert(result.seconds > 0 && result.setupSeconds > 0 && result.correct === null);
  assertEquals((await json(await withFiles(new Uint8Array(), []))).point, null);
  await assertRefused(
    await withFiles(points, [1n, 2n]),
    `${folder.file("s")}: point 2 has no scalar`,
  );
  await assertRefused(
    await withFiles(points.with(128, 1), [1n, 2n, 3n]),
    `${folder.file("p")}: point 1 is not on`,
  );
  await assertRefused(["run", workload, "--set", "size=3"], "not both");
  await assertRefused(
    ["run", "--set", "workload=msm", "--set", "points=p"],
    "scalars: expected a file",
  );
});

Deno.test("the msm and ntt workload files run and check themselves", async () => {
  const msm = await json(["run", "tasks/workloads/msm.toml", "--set", "size=500"]);
  assertEquals([msm.size, msm.runs, msm.correct], [500, 3, true]);
  const settings = ["size=256", "batch=3", "inverse=true", "coset=true"].flatMap((
    each,
  ) => ["--set", each]);
  const ntt = await json(["run", "tasks/workloads/ntt.toml", ...settings]);
  assert(ntt.correct && ntt.seconds > 0);
  await assertRefused(
    ["run", "tasks/workloads/ntt.toml", "--set", "size=18"],
    "expected a power of two",
  );
});

function hex(group: Group, item: Point | bigint) {
  if (typeof item === "bigint") return item.toString(16).padStart(64, "0");
  const digits = group.fq === bn254.fq ? 64 : 128;
  const coordinates = coordinatesOf(group, item) ?? Array(2 * group.degree).fill(0n);
  return coordinates.map((each) => each.toString(16).padStart(digits, "0")).join("");
}

function vector(group: Group, input: (Point | bigint)[], multiple: bigint) {
  const Input = input.map((item) => hex(group, item)).join("");
  return { Name: `${multiple}G`, Input, Expected: hex(group, times(group, multiple)), Gas: 1 };
}

const MSM_CASES = [
  vector(bls.g1, [times(bls.g1, 2n), 3n, times(bls.g1, 5n), bls.fr.modulus + 1n], 11n),
];

Deno.test("conformance passes right vectors, fails wrong ones and refuses malformed ones", async () => {
  using folder = scratchFolder();
  const write = (file: string, cases: unknown) =>
    Deno.writeTextFile(
      folder.file(file),
      `\ufeff${JSON.stringify(cases, null, 2).replaceAll("\n", "\r\n")}`,
    );
  const command = ["conformance", folder.path];
  await assertRefused(command, "expected a file named");
  const g = times(bn254.g1, 1n);
  await write("msm_G1_bls.json", MSM_CASES);
  await write("bn256Add.json", [
    vector(bn254.g1, [g, g], 2n),
    vector(bn254.g1, [g], 1n),
    vector(bn254.g1, [], 0n),
  ]);
  const { files, ok } = await json(command);
  assertEquals([ok, files.map(({ passed }: { passed: number }) => passed)], [true, [3, 1]]);

  await write("bn256ScalarMul.json", [
    vector(bn254.g1, [g, 6n], 7n),
    vector(bn254.g1, [1n, 1n, 1n], 1n),
  ]);
  const { code, stdout } = await runTask(command);
  assertEquals(code, 1);
  assertStringIncludes(stdout, "FAILED  bn256ScalarMul.json: 7G: expected");
  assertStringIncludes(stdout, "1G: point 0 is not on the curve");

  await write("mul_G2_bls.json", [{ Name: "odd", Input: "xyz", Expected: "" }]);
  await assertRefused(command, "mul_G2_bls.json: case 1: expected Input to be hexadecimal");
});

Deno.test("mutated vector files give vectors or an input error", async () => {
  const sample = new TextEncoder().encode(JSON.stringify(MSM_CASES));
  for (const file of ["msm_G1_bls.json", "add_G1_bls.json"]) {
    await assertSurvivesMutation(
      sample,
      (bytes) => parseVectors(precompileOf(file)!, decodeText(bytes)),
    );
  }
});
