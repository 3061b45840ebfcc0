/**
 * Counts the work of large batches under the hardware profile.
 * Dispatches are noted and not run. Passes, submissions and dispatches are those that the device is
 * given; lanes and chains follow from each kernel's constants and its workgroups.
 *
 * usage: deno run -A bench/oracle/oracle_counts.ts [MIB_IN_A_BINDING]
 */
import { Gpu, Oracle, type OracleBatch } from "../../mod.ts";
import { randomBatch, randomModel, SAMPLE_VOCABULARIES } from "../../src/oracle/random_inputs.ts";
import { quietenMesa } from "../../tasks/lib/environment.ts";
import { print } from "../../tasks/lib/terminal.ts";

const SHAPE = {
  vocabularies: SAMPLE_VOCABULARIES,
  width: 256,
  heads: 8,
  layers: 6,
  feedForward: 512,
};
const MODEL = randomModel(SHAPE, 1);
const TOKENS = 65_536;
const LENGTHS = [32, 512];
/** What the device claims, since the size of a pass follows from it. */
const BINDING_BYTES = Number(Deno.args[0] ?? 2048) * 2 ** 20;

interface Dispatch {
  readonly kernel: string;
  readonly groups: number;
}

interface Traffic {
  readonly submissions: number;
  readonly dispatches: readonly Dispatch[];
  readonly constant: (kernel: string, name: string) => number | undefined;
}

async function trafficOf(length: number): Promise<Traffic> {
  await using gpu = await Gpu.open({ profile: "hardware" });
  Object.defineProperty(gpu.device.limits, "maxStorageBufferBindingSize", { value: BINDING_BYTES });
  using oracle = await Oracle.load(gpu, MODEL);
  const worlds = TOKENS / length;
  const batch: OracleBatch = {
    ...randomBatch(SHAPE.vocabularies, { length, decisions: 1, worlds, actions: 1 }, 1),
    mask: undefined,
    // Every token is read, as at a search's leaves, so the last layer is as wide as the others.
    actions: Array.from({ length: TOKENS }, (_, i) => i % length),
  };

  const kernels = await gpu.kernels();
  const dispatches: Dispatch[] = [];
  let [submissions, kernel] = [0, ""];
  const { prototype } = GPUComputePassEncoder;
  const { setPipeline, dispatchWorkgroups } = prototype;
  const { queue, queue: { submit } } = gpu.device;
  prototype.setPipeline = function (pipeline): undefined {
    kernel = pipeline.label;
    setPipeline.call(this, pipeline);
  };
  prototype.dispatchWorkgroups = (groups): undefined => void dispatches.push({ kernel, groups });
  queue.submit = (commands): undefined => void (submissions++, submit.call(queue, commands));
  // The first may have to grow the memory.
  await oracle.query(batch);
  submissions = dispatches.length = 0;
  await oracle.query(batch);
  Object.assign(prototype, { setPipeline, dispatchWorkgroups });

  const constant = (label: string, name: string): number | undefined => {
    const { code } = kernels.find((each) => each.label.startsWith(label))!;
    const [, value] = new RegExp(`const ${name}\\b[^=]*= (\\d+)`).exec(code) ?? [];
    return value === undefined ? undefined : Number(value);
  };
  return { submissions, dispatches, constant };
}

async function countsOf(length: number): Promise<Record<string, number>> {
  const { submissions, dispatches, constant } = await trafficOf(length);
  const of = (name: string): Dispatch[] => dispatches.filter(({ kernel }) => kernel.includes(name));
  const lanes = (name: string): number =>
    constant("norm", "GROUP_SIZE")! * Math.min(...of(name).map(({ groups }) => groups));
  const passes = of("score").length;
  const rowLanes = constant("norm", "ROW_LANES")!;
  const [chunk, headTexels] = ["CHUNK", "HEAD_TEXELS"].map((name) => constant("attention", name)!);
  // Most of attention's workgroups are there in case the worlds are short, and leave at once.
  const attending = TOKENS / passes / 4 * SHAPE.heads * headTexels / chunk;
  return {
    "Passes": passes,
    "Submissions": submissions,
    // The expectation's is indirect.
    "Dispatches": dispatches.length + 1,
    "Lanes of the narrowest norm": lanes("norm"),
    "Lanes of the narrowest product": lanes("linear"),
    "Busy lanes of attention, at most": Math.min(attending, lanes("attention")),
    "Lanes of the narrowest dispatch of a pass": Math.min(attending, lanes("")),
    "Lanes of the expectation": 32 * (length + 1),
    "Chain of a norm": 3 * SHAPE.width / 4 / rowLanes + 2 * Math.log2(rowLanes),
    "Chain of the deepest product": SHAPE.feedForward / 4,
    "Chain of attention": length / 4 * (headTexels / chunk + 1),
    "Chain of the expectation": 2 * (Math.ceil(TOKENS / length / 32) + 32),
  };
}

quietenMesa();
const columns: Record<string, number>[] = [];
for (const length of LENGTHS) columns.push(await countsOf(length));
print(`| Count | ${LENGTHS.map((each) => `${TOKENS / each} worlds of ${each}`).join(" | ")} |`);
print(`| - |${" - |".repeat(LENGTHS.length)}`);
for (const name of Object.keys(columns[0])) {
  const cells = columns.map((counts) => counts[name].toLocaleString("en"));
  print(`| ${name} | ${cells.join(" | ")} |`);
}
