/** The kernels of a network and of its training. None depends on the game, so all games share them. */
import answer from "../../shaders/learning/network/answer.wgsl" with { type: "text" };
import encode from "../../shaders/learning/network/encode.wgsl" with { type: "text" };
import inputs from "../../shaders/learning/network/inputs.wgsl" with { type: "text" };
import adamw from "../../shaders/learning/training/adamw.wgsl" with { type: "text" };
import blockSum from "../../shaders/learning/training/block_sum.wgsl" with { type: "text" };
import gradient from "../../shaders/learning/training/gradient.wgsl" with { type: "text" };
import loss from "../../shaders/learning/training/loss.wgsl" with { type: "text" };
import remember from "../../shaders/learning/training/remember.wgsl" with { type: "text" };
import replay from "../../shaders/learning/training/replay.wgsl" with { type: "text" };
import sample from "../../shaders/learning/training/sample.wgsl" with { type: "text" };
import targets from "../../shaders/learning/training/targets.wgsl" with { type: "text" };
import type { Gpu } from "../gpu/gpu.ts";
import type { Kernel } from "../gpu/kernel.ts";
import type { DeviceProfile } from "../gpu/profile.ts";
import { unroll } from "../gpu/shader.ts";
import { PASS, STRIP } from "../oracle/network/product.ts";
import { RANDOM } from "../runtime/random.ts";
import { Report, STATUSES } from "../search/batch/layout.ts";
import { LeafPass, Lesson, ReplayShape, Steps, Training } from "./structs.ts";

const FILES = { encode, answer, remember, targets, sample, loss, gradient, adamw };

export type KernelName = keyof typeof FILES;

export const LANES = 64;
/**
 * The workgroup size on a software adapter. A small network's matrix products have too few tiles to
 * give every CPU core a workgroup of 64.
 */
const FEW_LANES = 8;

/**
 * A policy target is the search's policy raised to this power and normalised. Each search sharpens
 * the network's policy, so without this flattening the logits would outgrow the Gumbel noise, and
 * self-play would repeat one game.
 */
export const POLICY_POWER = 0.75;

const LONE_BLOCK_SUM = "fn block_sum(lane: u32, block: mat4x4f) -> mat4x4f { return block; }";

export function productLanes({ oracle }: DeviceProfile): number {
  return oracle.workgroupMemory ? oracle.workgroupSize : FEW_LANES;
}

/** A lane sums `DOWN` × `ACROSS` blocks of 4 × 4 gradients, and `SHARERS` lanes split the batch. */
export function gradientTile(
  { oracle }: DeviceProfile,
): Record<"DOWN" | "ACROSS" | "SHARERS" | "GROUP_SIZE", number> {
  const [DOWN, ACROSS] = [oracle.tileRows / 4, oracle.tileColumns / 4];
  return oracle.workgroupMemory
    ? { DOWN, ACROSS, SHARERS: LANES, GROUP_SIZE: LANES }
    : { DOWN, ACROSS, SHARERS: 1, GROUP_SIZE: FEW_LANES };
}

export function compileKernel(gpu: Gpu, name: KernelName): Promise<Kernel> {
  const tile = gradientTile(gpu.profile);
  const includes = [
    PASS,
    RANDOM,
    ...[Report, LeafPass, ReplayShape, Lesson, Training, Steps].map(({ shader }) => shader),
    { name: "inputs.wgsl", code: inputs },
    { name: "replay.wgsl", code: replay },
    { name: "block_sum", code: tile.SHARERS > 1 ? blockSum : LONE_BLOCK_SUM },
  ];
  const constants = name === "gradient" ? tile : {
    GROUP_SIZE: LANES,
    STRIP,
    STATUS_OVER: STATUSES.indexOf("over"),
    POLICY_POWER: `${POLICY_POWER}f`,
  };
  const shader = { name: `${name}.wgsl`, code: FILES[name], includes };
  return gpu.compile(unroll(shader, tile), { label: `learning: ${name}`, constants });
}
