/** A driver that mistranslates a kernel is played by a device that edits the WGSL it is given. */
import { assert, assertMatch, assertRejects } from "@std/assert";
import { describe, it } from "@std/testing/bdd";
import { CURVES } from "../../src/curves/curve.ts";
import { samplePoints } from "../../src/curves/sample.ts";
import { openGroup } from "../../src/groth16/keys/device/open.ts";
import { selfTest } from "../../src/gpu/selftest.ts";
import { randomModel, SMALL_MODEL } from "../../src/oracle/random_inputs.ts";
import { packPosition } from "../../src/othello/board.ts";
import { KNOWN_ROUNDS } from "../../src/othello/known_answers.ts";
import { OTHELLO } from "../../src/othello/rules.ts";
import { freshCheckpoint } from "../../src/othello/training/checkpoint.ts";
import { Trainer } from "../../src/othello/training/trainer.ts";
import { fixture } from "../groth16/fixture.ts";
import { NIM } from "../search/games.ts";
import { MODEL } from "../oracle/fixture.ts";
import { openTestGpu } from "../support/gpu.ts";
import * as kiln from "../../mod.ts";
import { longTest } from "../support/long.ts";

type Use = (gpu: kiln.Gpu) => Promise<unknown>;
/** The end of a kernel's label, and what to replace in its code. By default it does nothing at all. */
type Break = [kernel: string, from?: string | RegExp, to?: string];

const BODY = /@compute[^]*?\)\s*\{/g;
const idle = (...kernels: string[]) => kernels.map((kernel): Break => [kernel]);
const points = samplePoints(CURVES.bn254.g1, 1, 1);
const engine: Use = (gpu) => kiln.OthelloEngine.create(gpu, { maxNodes: 256 });
const oracle = (gpu: kiln.Gpu) => kiln.Oracle.load(gpu, randomModel(SMALL_MODEL, 1));
const OBSERVED_NIM = {
  shader: {
    name: "nim",
    code: `${NIM.shader.code}
      fn game_feature(s: State, token: u32, feature: u32) -> u32 { return 0u; }
      fn game_action_token(s: State, action: u32) -> u32 { return action; }`,
  },
  observation: { tokens: 4, vocabularies: SMALL_MODEL.vocabularies },
};
const network = (gpu: kiln.Gpu) => kiln.Network.create(gpu, OBSERVED_NIM);
type Evaluator = kiln.ForestOptions["evaluator"];
const forestWith = (make: (gpu: kiln.Gpu) => Evaluator | Promise<Evaluator>): Use => async (gpu) =>
  kiln.Forest.create(gpu, OBSERVED_NIM, { roots: 1, maxNodes: 256, evaluator: await make(gpu) });

const FAMILIES: [name: string, use: Use, breaks: Break[]][] = [
  [
    "event ring",
    (gpu) => kiln.EventRing.create(gpu),
    idle("events_post.wgsl", "events_drain.wgsl"),
  ],
  ["node pool", (gpu) => kiln.NodePool.create(gpu, { nodeWords: 2, capacity: 9 }), [
    ...idle("(close_gaps)", "(recount)", "(plan)", "(spill)", "(refill)"),
    ["pool_self_test.wgsl", "source, left - length", "source, count - 1u"],
  ]],
  ["perft", (gpu) => kiln.perft(gpu, OTHELLO, { state: packPosition(kiln.START), depth: 3 }), [
    ...idle("(split)"),
    ["(tally)", "run_ends(state.own, inner, 7u) |", ""],
  ]],
  [
    "tree search",
    (gpu) => kiln.Search.create(gpu, NIM, { state: Uint32Array.of(5), maxNodes: 256 }),
    [
      ...idle(
        ": select",
        ": expand",
        ": evaluate",
        ": summarize",
        ": reroot",
        ": prune",
        ": halve",
        ": balance",
      ),
      [": collapse", "node_set_link(node, CHILD, NO_NODE);", ""],
    ],
  ],
  ["forest", forestWith(() => "game"), [
    ["nim.wgsl: backup", "2.0 * leaf.results - 1.0", "1.0 - 2.0 * leaf.results"],
    ...idle("forest: prune", "nim.wgsl: evaluate", ": deal", ": observe"),
  ]],
  ["forest", forestWith(() => () => ({ logits: [], values: [] })), [
    [": backup", "+ RESULTS + action]", "+ action]"],
    [": backup", "results[player] = answers", "results[player] = 1.0 - answers"],
  ]],
  ["forest", forestWith(oracle), [
    [": backup", "+ token].x", "+ token].y"],
    [": backup", "exp(-clamp(", "exp(clamp("],
  ]],
  ["forest", forestWith(network), [[": backup", "+ 4u + action]", "+ 3u + action]"]]],
  ["network", network, [
    ...idle(": answer"),
    [": encode", "bits & (entries", "found & (entries"],
  ]],
  ["training", (gpu) => kiln.learn(gpu, OBSERVED_NIM), [
    ...idle(": remember"),
    [": targets", "mix(position.value, followed", "mix(position.value, position.value"],
    [": adamw", "turned[i]", "block[i]"],
  ]],
  ["oracle", forestWith(oracle), idle("size_passes.wgsl")],
  ["tree search", engine, [[
    "patterns.wgsl: evaluate",
    "return value_of(best);",
    "return value_of(-best);",
  ]]],
  ["pattern evaluator", engine, [[
    "score_positions.wgsl",
    "bits.x + 2u * bits.y",
    "bits.y + 2u * bits.x",
  ]]],
  ["endgame solver", engine, [
    ["solve.wgsl", "WON + walk.asking", "LOST - walk.asking"],
    ["solve.wgsl", "query.lower, threshold + 1", "query.lower, threshold + 3"],
  ]],
  ["training", (gpu) => Trainer.create(gpu, freshCheckpoint(KNOWN_ROUNDS.glance.plan)), [
    ...idle("train_play.wgsl", "train_gradient.wgsl"),
    ["train_update.wgsl", "STAGE_SHARE = 0.4", "STAGE_SHARE = 0.39"],
  ]],
  ["bn254 G1 MSM", (gpu) => kiln.Msm.create(gpu, { curve: "bn254", points }), [
    ...idle(": import", ": digits", ", count", ", place", ": plan", ": accumulate", ": fold"),
    // What OpenGL made of @size.
    [": schedule", ", padding: array<u32, 54>", ""],
    [": accumulate", "entry >= NEGATED", "false"],
  ]],
  [
    "bn254 G1 MSM",
    (gpu) => kiln.Msm.create(gpu, { curve: "bn254", points, precompute: true }),
    idle(": multiples"),
  ],
  ["bn254 G1 key-making", (gpu) => openGroup(gpu, CURVES.bn254.g1, 0), [
    ...idle("keys, lift", "keys, recode", "keys, sums", "keys, to_affine"),
    ["keys, sums", "u32(part == PARTS)", "0u"],
  ]],
  ["bls12-381 NTT", (gpu) => kiln.Ntt.create(gpu, { curve: "bls12-381", size: 512 }), [
    ...idle("radix2", "radix4", "scale"),
    ["radix4", "twiddle(at, 3u)", "twiddle(at, 2u)"],
  ]],
  ["bn254 Groth16 quotient", (gpu) => kiln.prove(gpu, fixture(), { check: false }), [
    ...idle("multiply and subtract", "radix2"),
    ["row sums", "fr_pack(sum)", "fr_pack(fr_add(sum, sum))"],
  ]],
  // Neither the witness nor the key gets the blame.
  ["bn254 G2 MSM", (gpu) => kiln.prove(gpu, fixture()), [[
    "G2: import",
    "let valid = in_field",
    "let valid = !in_field",
  ]]],
  ["bn254 G1 MSM", (gpu) => kiln.prove(gpu, fixture()), [[
    "G1: accumulate and fold",
    "projective_base_at(first + i)",
    "projective_base_at(first)",
  ]]],
  ["bn254 G2 MSM", (gpu) => kiln.Prover.load(gpu, fixture().zkey), idle("G2: fold")],
  ["oracle", (gpu) => kiln.Oracle.load(gpu, MODEL), [
    ...idle(
      ...["embed", "linear", "norm", "gather", "score", "expectation"].map((name) =>
        `${name}.wgsl`
      ),
    ),
    ["attention.wgsl", "total * fade +", "total +"],
  ]],
];

async function brokenGpu([kernel, from = BODY, to = "$& if true { return; }"]: Break) {
  const gpu = await openTestGpu();
  const { device } = gpu;
  const { createShaderModule } = device;
  device.createShaderModule = ({ label, code }) => {
    const edited = label!.endsWith(kernel) ? code.replace(from, to) : code;
    return createShaderModule.call(device, { label, code: edited });
  };
  return gpu;
}

for (const [family, use, breaks] of FAMILIES) {
  for (const [index, each] of breaks.entries()) {
    const how = each[1] ? "slightly wrong" : "idle";
    // A broken kernel is new to the driver's cache, so the quick suite breaks only a few small ones.
    (index === 0 && /ring|pool|perft|NTT/.test(family) ? Deno.test : longTest)(
      `a self-test names the adapter: ${family}: ${each[0]}, ${how}`,
      async () => {
        using gpu = await brokenGpu(each);
        const text = `the ${family} kernels failed their self-test on ${gpu.adapter.name}`;
        const { message } = await assertRejects(() => use(gpu), kiln.SelfTestError, text);
        assertMatch(message, /update the GPU driver/);
      },
    );
  }
}

describe("a self-test", () => {
  it("runs once for each variant, and its failure stands", async () => {
    using gpu = await openTestGpu();
    let runs = 0;
    const failing = () => Promise.reject(new Error(`run ${++runs}`));
    for (const [variant, text] of [["a", "run 1"], ["a", "run 1"], ["b", "run 2"]]) {
      await assertRejects(
        () => selfTest(gpu, { name: "own", variant }, failing),
        kiln.SelfTestError,
        text,
      );
    }
  });

  it("is tried again when it was the device that failed", async () => {
    using gpu = await openTestGpu();
    const full = () => Promise.reject(new kiln.OutOfMemoryError("full"));
    await assertRejects(() => selfTest(gpu, { name: "own" }, full), kiln.OutOfMemoryError);
    let ran = false;
    await selfTest(gpu, { name: "own" }, () => Promise.resolve(void (ran = true)));
    assert(ran);
  });
});
