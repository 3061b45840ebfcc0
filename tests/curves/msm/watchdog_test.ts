/** What keeps a real GPU's lanes busy and its watchdog quiet, read from the recorded dispatches. */
import { assert, assertEquals } from "@std/assert";
import type { Gpu, Recorder, Region } from "../../../mod.ts";
import { type Bases, sliceShapes } from "../../../src/curves/msm/bases.ts";
import { Launch } from "../../../src/curves/msm/kernels.ts";
import { additionsPerSubmission, chooseLayout, MAX_RUN } from "../../../src/curves/msm/layout.ts";
import { recordMsms } from "../../../src/curves/msm/record.ts";
import { chooseProfile } from "../../../src/gpu/profile.ts";
import { chunks, GROUPS, type TestGroup } from "../support.ts";

function gpuWithBindingsOf(maxStorageBufferBindingSize: number) {
  return {
    profile: chooseProfile({ name: "a GPU", software: false }),
    device: { limits: { maxStorageBufferBindingSize } },
    compile: (_: unknown, { label }: { label: string }) => ({ label }),
  } as unknown as Gpu;
}

const [SMALL, LARGE] = [2 ** 27, 2 ** 31 - 4].map(gpuWithBindingsOf);

function region(size: number, words?: Uint32Array) {
  const slice = (offset: number, rest = size - offset) => region(rest);
  return { size, offset: 0, words, slice } as Region & { words?: Uint32Array };
}

/** The most additions in one submission and in one invocation of a fold, and the folds that weigh buckets. */
async function longest(
  gpu: Gpu,
  { host: group }: TestGroup,
  size: { count: number; copies: number; parts: number; sums: number },
) {
  const slices = sliceShapes(gpu, group, size)
    .map((shape) => ({
      group,
      first: 0,
      count: shape.points,
      points: {},
      layout: chooseLayout(gpu, group, shape),
    }));
  const { runsPerLaunch, entries, mergeLevels } = slices[0].layout;
  const most = { submission: 0, invocation: 0, reductions: 0 };
  let work = 0;
  const allocate = (data: number | ArrayBufferView) =>
    typeof data === "number" ? region(data) : region(data.byteLength, new Uint32Array(data.buffer));
  const dispatch = (
    { label }: { label: string },
    bindings: Record<string, { words?: Uint32Array }>,
  ) => {
    if (label.endsWith("accumulate")) work += Math.min(runsPerLaunch * MAX_RUN, entries);
    // Merges are sized on the device. All levels together make fewer additions than there are spills.
    if (label.endsWith("fold") && !bindings.tasks.words) {
      work += 2 * entries / MAX_RUN / mergeLevels;
    }
    if (label.endsWith("fold") && bindings.tasks.words) {
      most.reductions++;
      const tasks = chunks([...bindings.tasks.words], 4);
      for (const words of chunks([...bindings.launches.words!], Launch.byteLength / 4)) {
        const { first, count, windows, doublings } = Launch.unpack(Uint32Array.from(words).buffer);
        for (const [, members] of tasks.slice(first, first + count)) {
          work += windows * (members - 1) * (doublings + 1);
          most.invocation = Math.max(most.invocation, (members - 1) * (doublings + 1));
        }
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
  const jobs = Array(size.sums).fill({ bases, scalars: region(32 * size.count) });
  await recordMsms(recorder as unknown as Recorder, jobs);
  assert(most.invocation > 0);
  return most;
}

for (const each of GROUPS) {
  Deno.test(`${each.title}: under the hardware profile no invocation or submission runs long`, async () => {
    for (const count of [100, 2 ** 12, 2 ** 16, 2 ** 22]) {
      for (const [copies, parts] of [[1, 1], [4, 1], [16, 1], [1, 2 * each.host.degree], [8, 2]]) {
        for (const gpu of [SMALL, LARGE]) {
          const { submission, invocation } = await longest(gpu, each, {
            count,
            copies,
            parts,
            sums: 4,
          });
          const allowed = additionsPerSubmission(gpu, each.host);
          assert(
            invocation <= 64 && submission <= allowed,
            `${count}: ${invocation}, ${submission}`,
          );
        }
      }
    }
  });
}

Deno.test("four sums are reduced in the dispatches of one", async () => {
  const [one, four] = await Promise.all(
    [1, 4].map((sums) => longest(LARGE, GROUPS[0], { count: 2 ** 16, copies: 1, parts: 1, sums })),
  );
  assertEquals(four.reductions, one.reductions);
});

Deno.test("with large bindings, 2^20 points of G2 are one slice", () => {
  const slices = [SMALL, LARGE].map((gpu) => sliceShapes(gpu, GROUPS[1].host, 2 ** 20).length);
  assertEquals(slices, [2, 1]);
});
