/** What keeps a real GPU's lanes busy and its watchdog quiet, read from the recorded dispatches. */
import { assert } from "@std/assert";
import type { Gpu, Recorder, Region } from "../../../mod.ts";
import { type Bases, sliceShapes } from "../../../src/curves/msm/bases.ts";
import { Launch } from "../../../src/curves/msm/kernels.ts";
import { additionsPerSubmission, chooseLayout, MAX_RUN } from "../../../src/curves/msm/layout.ts";
import { recordMsms } from "../../../src/curves/msm/record.ts";
import { chooseProfile } from "../../../src/gpu/profile.ts";
import { chunks, GROUPS, type TestGroup } from "../support.ts";

const gpu = {
  profile: chooseProfile({ name: "a GPU", software: false }),
  compile: (_: unknown, { label }: { label: string }) => ({ label }),
} as unknown as Gpu;

function region(size: number, words?: Uint32Array) {
  const slice = (offset: number, rest = size - offset) => region(rest);
  return { size, offset: 0, words, slice } as Region & { words?: Uint32Array };
}

/** The most additions in one submission, and in one invocation of a fold. */
async function longest(
  { host: group }: TestGroup,
  size: { count: number; copies: number; parts: number },
) {
  const slices = sliceShapes(group, size)
    .map((shape) => ({
      group,
      first: 0,
      count: shape.points,
      points: {},
      layout: chooseLayout(gpu, group, shape),
    }));
  const { runsPerLaunch, entries, mergeLevels } = slices[0].layout;
  const most = { submission: 0, invocation: 0 };
  let work = 0;
  const allocate = (data: number | ArrayBufferView) =>
    typeof data === "number" ? region(data) : region(data.byteLength, new Uint32Array(data.buffer));
  const dispatch = (
    { label }: { label: string },
    bindings: Record<string, { words?: Uint32Array }>,
  ) => {
    if (label.endsWith("accumulate")) work += runsPerLaunch * MAX_RUN;
    // Merges are sized on the device. All levels together make fewer additions than there are spills.
    if (label.endsWith("fold") && !bindings.tasks.words) {
      work += 2 * entries / MAX_RUN / mergeLevels;
    }
    if (label.endsWith("fold") && bindings.tasks.words) {
      const { windows, doublings } = Launch.unpack(bindings.launch.words!.buffer as ArrayBuffer);
      for (const [, count] of chunks([...bindings.tasks.words], 4)) {
        work += windows * (count - 1) * (doublings + 1);
        most.invocation = Math.max(most.invocation, (count - 1) * (doublings + 1));
      }
    }
    most.submission = Math.max(most.submission, work);
  };
  const recorder = {
    gpu,
    allocate,
    uniform: allocate,
    dispatch,
    split: () => work = 0,
    clear() {},
    copy() {},
  };
  const bases = { group, slices } as unknown as Bases;
  await recordMsms(recorder as unknown as Recorder, [{ bases, scalars: region(32 * size.count) }]);
  assert(most.invocation > 0);
  return most;
}

for (const each of GROUPS) {
  Deno.test(`${each.title}: under the hardware profile no invocation or submission runs long`, async () => {
    for (const count of [100, 2 ** 12, 2 ** 16, 2 ** 22]) {
      for (const [copies, parts] of [[1, 1], [4, 1], [16, 1], [1, 2 * each.host.degree], [8, 2]]) {
        const { submission, invocation } = await longest(each, { count, copies, parts });
        const allowed = additionsPerSubmission(gpu, each.host);
        assert(invocation <= 64 && submission <= allowed, `${count}: ${invocation}, ${submission}`);
      }
    }
  });
}
