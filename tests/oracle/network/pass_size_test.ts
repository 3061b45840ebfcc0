/** Passes that grow with the batch, and the submissions that they are cut into. */
import { assert, assertEquals, assertRejects } from "@std/assert";
import { type Gpu, InputError, OutOfMemoryError } from "../../../src/gpu/mod.ts";
import { planPasses } from "../../../src/oracle/batching/passes.ts";
import { readModel } from "../../../src/oracle/formats/model.ts";
import { Oracle, type OracleBatch } from "../../../src/oracle/mod.ts";
import { recordPass } from "../../../src/oracle/network/forward.ts";
import { loadNetwork, type Network } from "../../../src/oracle/network/network.ts";
import { affordableRows } from "../../../src/oracle/network/scratch.ts";
import { randomBatch, randomModel } from "../../../src/oracle/random_inputs.ts";
import { Arena, Graph, Stream } from "../../../src/runtime/mod.ts";
import { seededRandom } from "../../../src/runtime/random.ts";
import type { StepList } from "../../../src/runtime/recorder.ts";
import { kernelTest, longKernelTest, openTestGpu, testGpu } from "../../support/gpu.ts";
import { watchTraffic } from "../../support/traffic.ts";
import { MODEL, sampleBatch } from "../fixture.ts";
import { assertClose, twin } from "../twin.ts";

const SHAPE = { vocabularies: [3, 5], width: 16, heads: 2, layers: 2, feedForward: 20 };
const SMALL = randomModel(SHAPE, 1);

function unmasked(length: number, worlds: number): OracleBatch {
  const sizes = { length, decisions: 1, worlds, actions: 3 };
  return { ...randomBatch(SHAPE.vocabularies, sizes, length), mask: undefined, perWorld: true };
}

/** Notes the texels of each texture that is made and not yet destroyed, and refuses tall ones. */
function watchTextures({ device }: Gpu, tallest = Infinity) {
  const { createTexture } = device;
  const live = new Map<GPUTexture, number>();
  let refusals = 0;
  device.createTexture = (descriptor) => {
    const [width, height] = descriptor.size as number[];
    if (height > tallest) throw (refusals++, new OutOfMemoryError("no room"));
    const texture = createTexture.call(device, descriptor);
    const { destroy } = texture;
    texture.destroy = () => (live.delete(texture), destroy.call(texture));
    live.set(texture, width * height);
    return texture;
  };
  return {
    texels: () => [...live.values()].reduce((sum, texels) => sum + texels, 0),
    refusals: () => refusals,
    [Symbol.dispose]: () => void (device.createTexture = createTexture),
  };
}

const GROWING = { profile: { oracle: { workgroupMemory: true, tileRows: 8, tileColumns: 8 } } };

/** More tokens than two textures have rows, in worlds that lie across the bands' ends. */
const LARGE = { ...sampleBatch(1, { length: 7, decisions: 1, worlds: 2400 }), mask: undefined };

kernelTest("oracle: a pass that is taller than a texture gives the same bits", async () => {
  const gpu = await testGpu();
  using narrow = await Oracle.load(gpu, MODEL, { passTokens: 4096 });
  using tall = await Oracle.load(gpu, MODEL, { passTokens: 19_200 });
  assertEquals(await tall.query(LARGE), await narrow.query(LARGE));
});

longKernelTest("oracle: a pass grows for a large batch only, and is freed", async () => {
  using gpu = await openTestGpu(GROWING);
  using narrow = await Oracle.load(gpu, MODEL, { passTokens: 4096 });
  const small = sampleBatch(2);
  const expected = [await narrow.query(small), await narrow.query(LARGE)];
  using textures = watchTextures(gpu);
  {
    using oracle = await Oracle.load(gpu, MODEL);
    const atFirst = textures.texels();
    await oracle.query(small);
    assertEquals(textures.texels(), atFirst);
    const handles = [small, LARGE, small].map((batch) => oracle.submit(batch));
    assertEquals(await Promise.all(handles.map((each) => each.wait())), [...expected, expected[0]]);
    assert(textures.texels() > 4 * atFirst);
  }
  assertEquals(textures.texels(), 0);
});

longKernelTest(
  "oracle: with no memory for a larger pass, it keeps its own and asks once",
  async () => {
    using gpu = await openTestGpu(GROWING);
    using oracle = await Oracle.load(gpu, MODEL);
    using textures = watchTextures(gpu, 4096);
    const batch = sampleBatch(1, { length: 4, decisions: 1, worlds: 1100 });
    const first = await oracle.query(batch);
    assertClose(first, twin(MODEL, batch));
    assertEquals(await oracle.query(batch), first);
    assertEquals(textures.refusals(), 1);
  },
);

kernelTest("oracle: a pass grows only as far as the device and a texture allow", async () => {
  const gpu = await testGpu();
  const oracleProfile = { ...gpu.profile.oracle, workgroupMemory: true };
  const rows = (mib: number, width: number, feedForward: number): number => {
    const device = { limits: { maxStorageBufferBindingSize: mib * 2 ** 20 } };
    const claimed = { device, profile: { oracle: oracleProfile } } as Gpu;
    return affordableRows(claimed, { ...SHAPE, width, feedForward });
  };
  assertEquals([128, 2048, 4096].map((mib) => rows(mib, 256, 512)), [4096, 65_536, 65_536]);
  assertEquals([rows(2048, 16, 16), rows(2048, 16, 8000)], [2 ** 18, 32_768]);
  assertEquals(rows(2048, 1024, 1024), 8192);
  await assertRejects(() => Oracle.load(gpu, SMALL, { passTokens: 2 ** 18 + 1 }), InputError);
  using oracle = await Oracle.load(gpu, MODEL, { passTokens: 8200 });
  const long = sampleBatch(1, { length: 8161, decisions: 1, worlds: 1 });
  await assertRejects(() => oracle.query(long), InputError, "from 1 to 8160");
});

longKernelTest(
  "oracle: a batch on the device gets a pass of its own size, and frees it",
  async () => {
    using gpu = await openTestGpu(GROWING);
    const [length, worlds, present] = [7, 1300, 1200];
    const { tokens } = unmasked(length, present);
    const actions = Array.from({ length: present * length }, (_, i) => i % length);
    using oracle = await Oracle.load(gpu, SMALL);
    const { q } = await oracle.query({ length, tokens, actions, perWorld: true });
    using arena = await Arena.create(gpu, 256);
    using stream = new Stream(gpu);
    using textures = watchTextures(gpu);
    {
      const count = arena.allocate(4);
      using batch = await oracle.resident({ ...SHAPE, worlds, count, length });
      assertEquals(batch.graphs.length, 2);
      const rows = Uint32Array.from(tokens, (row, i) => batch.tableStarts[i % 2] + row);
      const [scores] = await stream.submit({
        inputs: [[count, Uint32Array.of(present)], [batch.features, rows]],
        graphs: batch.graphs,
        outputs: [batch.scores.slice(0, 8 * actions.length)],
      }).wait();
      assertEquals(new Float32Array(scores).filter((_, i) => i % 2 === 0), q);
    }
    assertEquals(textures.texels(), 0);
  },
);

const MOST = 2 ** 20;

/** The multiplications that attention really makes in each submission of a pass of these worlds. */
async function attentionBySubmission(network: Network, lengths: number[]): Promise<number[]> {
  const { gpu, kernels } = network;
  const shared = gpu.profile.oracle.workgroupMemory;
  const tileQueries = shared ? 32 : 4;
  const { loads: [load], tiles } = planPasses(
    lengths.map((tokens) => ({ tokens, keys: tokens, reads: [] })),
    { passTokens: Infinity, tileQueries, fullTilesFirst: shared },
  );
  const tilesPerGroup = shared ? 1 : gpu.profile.oracle.workgroupSize / SHAPE.heads;
  const sums = [0];
  using _ = await Graph.capture(gpu, (recorder) => {
    const [passes, features, tileList, reads, scores] = Array.from(
      { length: 5 },
      () => recorder.allocate(256),
    );
    const regions = { passes, features, tiles: tileList, reads, scores };
    recordPass(recorder, network, { regions, ...load });
    const { steps, initialData } = recorder as StepList;
    const place = kernels.attention.bindings.findIndex(({ name }) => name === "first_group");
    for (const step of steps) {
      if (step.kind === "split") sums.push(0);
      if (step.kind !== "dispatch" || step.kernel !== kernels.attention) continue;
      const [, bytes] = initialData.find(([region]) => region === step.resources[place])!;
      const [first] = new Uint32Array(bytes.buffer);
      const end = Math.min((first + Number(step.workgroups)) * tilesPerGroup, tiles.length / 4);
      for (let tile = first * tilesPerGroup; tile < end; tile++) {
        sums[sums.length - 1] += 2 * SHAPE.width * tileQueries * tiles[4 * tile + 3];
      }
    }
  });
  return sums;
}

for (const workgroupMemory of [false, true]) {
  const form = workgroupMemory ? "shared" : "private";
  const profile = {
    joinSubmissions: false,
    oracle: { workgroupMemory, productsPerSubmission: MOST },
  };

  longKernelTest(
    `oracle: with ${form} tiles, no mix of worlds overfills a submission`,
    async () => {
      using gpu = await openTestGpu({ profile });
      using network = await loadNetwork(gpu, readModel(SMALL), { passTokens: 64 });
      const random = seededRandom(1);
      const ones = Array<number>(300).fill(1);
      const mixes = [
        [250],
        [...ones, 250, 250, 250],
        [250, 250, 250, ...ones],
        ...[31, 33, 64].map((length) => Array<number>(100).fill(length)),
        ...[8, 40, 250].map((most) => Array.from({ length: 60 }, () => 1 + random() % most)),
      ];
      for (const lengths of mixes) {
        const sums = await attentionBySubmission(network, lengths);
        const squares = lengths.reduce((sum, length) => sum + length ** 2, 0);
        assert(Math.max(...sums) <= MOST, `${Math.max(...sums)} for ${lengths}`);
        assert(sums.reduce((a, b) => a + b) >= SHAPE.layers * 2 * SHAPE.width * squares);
      }
    },
  );

  longKernelTest(`oracle: with ${form} tiles, short worlds take fewer submissions`, async () => {
    using gpu = await openTestGpu({ profile });
    using oracle = await Oracle.load(gpu, SMALL, { passTokens: 512 });
    const submissions: number[] = [];
    for (const batch of [unmasked(41, 11), unmasked(250, 2), unmasked(257, 1)]) {
      using traffic = watchTraffic(gpu);
      assertClose(await oracle.query(batch), twin(SMALL, batch));
      submissions.push(traffic.log.filter((event) => event === "submit").length);
    }
    assert(submissions[0] < Math.min(...submissions.slice(1)), `${submissions}`);
  });
}
