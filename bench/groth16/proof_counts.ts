/**
 * Counts a proof's work. A kernel that runs before each step reads the tasks that the device has
 * planned, so the additions are those that are made.
 *
 * usage: deno run -A bench/groth16/proof_counts.ts [hardware | software]
 */
import { join } from "node:path";
import { Arena, Gpu, prove, Prover, type Region } from "../../mod.ts";
import { Launch } from "../../src/curves/msm/kernels.ts";
import { oneOf } from "../../src/io/input_errors.ts";
import { StepList } from "../../src/runtime/recorder.ts";
import { print } from "../../tasks/lib/terminal.ts";
import { keyFolders } from "./groth16_keys.ts";

const PROFILE = oneOf("the profile", Deno.args[0] ?? "hardware", ["hardware", "software"] as const);

/** More than the dispatches of additions in a proof and its self-tests. */
const MAX_STEPS = 4096;
/** A dispatch with fewer invocations at work leaves most of any GPU idle. */
const NARROW = 1024;
const TOTALS_WORDS = 3 + 2 * MAX_STEPS;

const TOTALS = `
  struct Totals {
    additions: atomic<u32>,
    dispatches: atomic<u32>,
    vectors: atomic<u32>,
    // For each dispatch that adds points: its longest invocation, and how many have work.
    longest: array<atomic<u32>, ${MAX_STEPS}>,
    busy: array<atomic<u32>, ${MAX_STEPS}>,
  }
  var<storage, read_write> totals: Totals;
  var<uniform> given: vec4u;`;

/** `given` is a number of dispatches, and of 16-byte vectors that are loaded or stored. */
const FIXED_WORK = `${TOTALS}
  @compute @workgroup_size(1) fn main() {
    atomicAdd(&totals.dispatches, given.x);
    atomicAdd(&totals.vectors, given.y);
  }`;

/** `given` is the vectors of a coordinate, whether the kernel folds, and the dispatch's number. */
const WORK_OF_SUMS = `${TOTALS}
  ${Launch.shader.code}
  struct Task { first: u32, count: u32, stride: u32, destination: u32 }
  var<storage, read> launches: array<Launch>;
  var<storage, read> tasks: array<Task>;
  var<storage, read> occupied: array<u32>;
  @compute @workgroup_size(64) fn main(@builtin(global_invocation_id) id: vec3u) {
    if id.y >= arrayLength(&launches) { return; }
    let launch = launches[id.y];
    for (var i = id.x; i < launch.count * select(1u, launch.windows, given.y == 1u); i += 4096u) {
      let task = tasks[launch.first + i % launch.count];
      var steps = task.count;
      var coordinates = 2u * task.count;
      if task.stride > 0u {
        let first = launch.origin + i / launch.count * launch.window_slots + task.first;
        var members = 0u;
        for (var k = 0u; k < task.count; k++) { members |= occupied[first + k * task.stride] << k; }
        steps = countOneBits(members) + firstLeadingBit(members | 1u) * launch.doublings;
        coordinates = 3u * countOneBits(members);
      }
      if steps == 0u { continue; }
      atomicAdd(&totals.additions, steps - 1u);
      atomicAdd(&totals.vectors, (coordinates + 3u) * given.x);
      atomicMax(&totals.longest[given.z], steps - 1u);
      atomicAdd(&totals.busy[given.z], 1u);
    }
  }`;

/** Puts a counting kernel before each step that is recorded, until it is disposed of. */
async function tally(gpu: Gpu, totals: Region): Promise<Disposable> {
  const { prototype } = StepList;
  const { dispatch, copy, copyToTexels } = prototype;
  const fixed = await gpu.compile({ name: "fixed work", code: FIXED_WORK });
  const sums = await gpu.compile({ name: "work of sums", code: WORK_OF_SUMS });
  let step = 0;
  const add = (steps: StepList, dispatches: number, bytes: number): void => {
    const given = steps.uniform(Uint32Array.of(dispatches, bytes / 16));
    dispatch.call(steps, fixed, { totals, given }, 1);
  };
  prototype.dispatch = function (kernel, bindings, workgroups): void {
    const sizeOf = (name: string): number => (bindings[name] as Region).size;
    add(this, 1, "twiddles" in bindings ? 2 * sizeOf("destination") : 0);
    const [, curve, degree, stage] = /^(\S+) G(\d): (accumulate|.*fold)/.exec(kernel.label) ?? [];
    if (stage) {
      const vectors = (curve === "bn254" ? 2 : 3) * Number(degree);
      const given = this.uniform(Uint32Array.of(vectors, Number(stage !== "accumulate"), step++));
      dispatch.call(this, sums, { ...bindings, totals, given }, [64, 8, 1]);
    }
    dispatch.call(this, kernel, bindings, workgroups);
  };
  prototype.copy = function (source, destination): void {
    add(this, 0, 2 * source.size);
    copy.call(this, source, destination);
  };
  prototype.copyToTexels = function (source, ...rest): void {
    add(this, 0, 2 * source.size);
    copyToTexels.call(this, source, ...rest);
  };
  return { [Symbol.dispose]: () => Object.assign(prototype, { dispatch, copy, copyToTexels }) };
}

async function countsOf(folder: string): Promise<string[]> {
  const [zkey, witness] = ["circuit.zkey", "witness.wtns"].map((name) =>
    Deno.readFileSync(join(folder, name))
  );
  await using gpu = await Gpu.open({ profile: PROFILE });
  await prove(gpu, { zkey, witness });
  const kernels = await gpu.kernels();
  const wgsl = kernels.reduce((sum, { code }) => sum + code.length, 0);

  using arena = await Arena.create(gpu, 4 * TOTALS_WORDS);
  const totals = arena.allocate(4 * TOTALS_WORDS);
  using _ = await tally(gpu, totals);
  using prover = await Prover.load(gpu, zkey);
  await prover.prove(witness);
  await totals.write(new Uint32Array(TOTALS_WORDS));
  await prover.prove(witness);
  const [additions, dispatches, vectors, ...steps] = new Uint32Array(await totals.read());
  const chain = steps.slice(0, MAX_STEPS).reduce((sum, longest) => sum + longest);
  const busy = steps.slice(MAX_STEPS).filter(Boolean);
  const narrow = busy.filter((lanes) => lanes < NARROW).length;
  return [
    additions,
    dispatches,
    chain,
    Math.min(...busy),
    narrow,
    vectors / 2 ** 16,
    kernels.length,
    wgsl / 1000,
  ]
    .map((figure) => Math.round(figure).toLocaleString("en"));
}

print(
  `| Key | Group additions | Dispatches | Serial chain | Narrowest | Under ${NARROW} | MiB moved | Kernels | kB of WGSL |`,
);
print(`|${" - |".repeat(9)}`);
for (const [name, folder] of await keyFolders()) {
  print(`| \`${name}\` | ${(await countsOf(folder)).join(" | ")} |`);
}
