/** Training's known answers: gradients that the host finds by finite differences, and AdamW's first step. */
import type { Gpu } from "../../gpu/gpu.ts";
import { expectClose, selfTest } from "../../gpu/selftest.ts";
import { Graph } from "../../runtime/graph.ts";
import { Report, STATUSES } from "../../search/batch/layout.ts";
import { POLICY_POWER } from "../kernels.ts";
import { scoresOnHost, testedFeatures, testedNetwork } from "../network/selftest.ts";
import { VALUE_OUTPUTS, type Weights } from "../network/weights.ts";
import { ReplayBuffer } from "./replay.ts";
import { imagesFor } from "./symmetries.ts";
import { Trainer, untrainedState, VALUE_WEIGHT } from "./trainer.ts";

/** The last move of a game, by the second of three players. */
const POLICY = [0.5, -1, 0.125, 0, 0.375];
const REPORT = Report.pack({
  status: STATUSES.indexOf("over"),
  player: 1,
  simulations: 1,
  value: 0.25,
  result_0: 0.125,
  result_1: 0.75,
  result_2: 1,
});
const LAMBDA = 0.5;
/**
 * The expected value targets. The mover's comes first, and is halfway between its search's value
 * and its result.
 */
const TARGETS = [0.5, 1, 0.125];
const [LEARNING_RATE, NUDGE] = [0.01, 1e-4];

function lossOf(scores: readonly number[]): number {
  const logits = scores.slice(VALUE_OUTPUTS).filter((_, action) => POLICY[action] >= 0);
  const total = Math.log(logits.reduce((sum, logit) => sum + Math.exp(logit), 0));
  const shares = POLICY.filter((share) => share >= 0).map((share) => share ** POLICY_POWER);
  const policy = shares.reduce((sum, share, i) => sum + share * (total - logits[i]), 0) /
    shares.reduce((sum, share) => sum + share);
  const values = TARGETS.reduce(
    (sum, target, i) => sum + Math.log1p(Math.exp(scores[i])) - target * scores[i],
    0,
  );
  return policy + VALUE_WEIGHT * values / TARGETS.length;
}

/** The gradient by a central difference. It divides by the step as rounded to single precision. */
function slopeOnHost(values: Float32Array, at: number, loss: () => number): number {
  const own = values[at];
  const [[high, above], [low, below]] = [NUDGE, -NUDGE].map((nudge) => {
    values[at] = own + nudge;
    return [values[at], loss()];
  });
  values[at] = own;
  return (above - below) / (high - low);
}

/**
 * Checks the largest weight gradient and bias gradient of each layer against finite differences.
 */
function expectGradients(found: Weights, weights: Weights, loss: () => number): void {
  weights.forEach((layer, index) => {
    for (const part of ["weight", "bias"] as const) {
      const [values, slopes] = [layer[part], found[index][part]];
      const at = slopes.indexOf(slopes.reduce((a, b) => Math.abs(b) > Math.abs(a) ? b : a));
      const expected = [slopeOnHost(values, at, loss)];
      expectClose(`the gradient of layer ${index}'s ${part}`, [slopes[at]], {
        expected,
        tolerance: 1e-4,
      });
    }
  });
}

export function selfTestTraining(gpu: Gpu): Promise<void> {
  return selfTest(gpu, { name: "training" }, async () => {
    const { sizes, weights } = testedNetwork();
    const features = testedFeatures(1);
    const shape = { games: 1, moves: 2, alternating: false, lambda: LAMBDA };
    using replay = await ReplayBuffer.create(gpu, sizes, shape);
    using storing = await Graph.capture(gpu, (recorder) =>
      replay.recordStoring(recorder, {
        features: recorder.allocate(features),
        targets: recorder.allocate(Float32Array.from(POLICY)),
        reports: recorder.allocate(REPORT),
      }));
    const [state, images] = [untrainedState(weights), imagesFor(sizes, [], 1)];
    const options = { sizes, state, replay, images, batch: 70, weightDecay: 0, seed: 1 };
    using trainer = await Trainer.create(gpu, options);
    const [lesson, bytes] = replay.nextMove(LEARNING_RATE);
    await lesson.write(bytes);
    await storing.replay();

    // The second step shows that the first wrote its weights where the products read them.
    for (let step = 0, before = weights; step < 2; step++) {
      await trainer.step.replay();
      const [gradients, after] = await Promise.all([
        trainer.read("gradients"),
        trainer.read("parameters"),
      ]);
      expectGradients(gradients, before, () => lossOf(scoresOnHost(sizes, before, features)));
      if (step === 0) {
        const expected = Array.from(
          gradients.at(-1)!.bias,
          (slope) => -LEARNING_RATE * Math.sign(slope),
        );
        expectClose("the first step of bias", after.at(-1)!.bias, { expected, tolerance: 1e-5 });
      }
      before = after;
    }
  });
}
