/** The replay buffer and a step of training, beside their twin. */
import { assert, assertEquals } from "@std/assert";
import { Graph } from "../../mod.ts";
import { POLICY_POWER } from "../../src/learning/kernels.ts";
import { inputsOf } from "../../src/learning/network/inputs.ts";
import { randomWeights } from "../../src/learning/network/weights.ts";
import { ReplayBuffer } from "../../src/learning/training/replay.ts";
import { imagesFor } from "../../src/learning/training/symmetries.ts";
import {
  lossesIn,
  Trainer,
  untrainedState,
  VALUE_WEIGHT,
} from "../../src/learning/training/trainer.ts";
import { seededRandom } from "../../src/runtime/random.ts";
import { Report, STATUSES } from "../../src/search/batch/layout.ts";
import { kernelTest, testGpu } from "../support/gpu.ts";
import * as twin from "./twin.ts";

const OBSERVATION = { tokens: 3, vocabularies: [3, 3, 70] };
const [GAMES, KEPT_MOVES, LAMBDA, RATE, DECAY] = [9, 6, 0.6, 1e-3, 0.1];

interface Case {
  players?: number;
  actions: number;
  width: number;
  depth: number;
  batch: number;
}

/** For each game under way, its moves. Some games end, some are broken off, and chance takes some turns. */
function madeUpMoves({ players, actions }: Case, count: number) {
  const random = seededRandom(5);
  const fraction = () => Math.fround(random() / 2 ** 32);
  return Array.from({ length: GAMES }, (_, slot) => {
    let game = 100 * slot;
    return Array.from({ length: count }, (): twin.Move => {
      const player = random() % (players ?? 2);
      const shares = Array.from(
        { length: actions },
        (_, i) => i === slot % actions || random() % 3 ? fraction() : -1,
      );
      const total = shares.reduce((sum, share) => sum + Math.max(share, 0), 0);
      const [ending, result] = [random() % 8, fraction()];
      return {
        game: ending < 3 ? game++ : game,
        features: [
          ...Array(3).fill(OBSERVATION.vocabularies).flat().map((size) => random() % size),
          player,
        ],
        policy: shares.map((share) => share < 0 ? -1 : Math.fround(share / total)),
        player: random() % 7 ? player : null,
        value: fraction(),
        results: ending < 2
          ? [result, players ? fraction() : 1 - result, fraction(), fraction()]
          : undefined,
      };
    });
  });
}

function reportOf({ game, player, value, results }: twin.Move) {
  const [result_0, result_1, result_2, result_3] = results ?? [];
  const status = STATUSES.indexOf(results ? "over" : "deciding");
  const mover = { player: player ?? 4, simulations: player === null ? 0 : 8 };
  return [
    ...Report.pack({ game, status, value, ...mover, result_0, result_1, result_2, result_3 }),
  ];
}

function largestDifference(found: readonly twin.Layer[], expected: readonly twin.Layer[]) {
  const flat = (layers: readonly twin.Layer[]) =>
    layers.flatMap(({ weight, bias }) => [...Array.from(weight), ...Array.from(bias)]);
  const others = flat(expected);
  return flat(found).reduce((most, value, i) => Math.max(most, Math.abs(value - others[i])), 0);
}

async function trainBesideTwin(shape: Case, steps: number) {
  const { players, actions, batch } = shape;
  const [gpu, alternating] = [await testGpu(), players === undefined];
  const game = { shader: { name: "", code: "" }, players, observation: OBSERVATION };
  const sizes = { inputs: inputsOf(game, []), featureWords: 10, actions, values: players ?? 1 };
  const turned = Array.from({ length: actions }, (_, action) => (action + 1) % actions);
  const symmetry = { tokens: [1, 2, 0], features: [1, 0, 2], actions: turned };
  const moves = madeUpMoves(shape, KEPT_MOVES + 2);

  const ring = { games: GAMES, moves: KEPT_MOVES, alternating, lambda: LAMBDA };
  using replay = await ReplayBuffer.create(gpu, sizes, ring);
  for (let number = 0; number < KEPT_MOVES + 2; number++) {
    const played = moves.map((each) => each[number]);
    using storing = await Graph.capture(gpu, (recorder) =>
      replay.recordStoring(recorder, {
        features: recorder.allocate(Uint32Array.from(played.flatMap(({ features }) => features))),
        targets: recorder.allocate(
          Float32Array.from(played.flatMap(({ policy }) => [...policy, 7])),
        ),
        reports: recorder.allocate(Uint8Array.from(played.flatMap(reportOf))),
      }));
    const [lesson, bytes] = replay.nextMove(RATE);
    await lesson.write(bytes);
    await storing.replay();
  }

  const start = randomWeights(sizes, shape, 3);
  const options = {
    sizes,
    replay,
    images: imagesFor(sizes, [symmetry], 3),
    batch,
    weightDecay: DECAY,
    seed: 1,
  };
  using trainers = new DisposableStack();
  let trainer = trainers.use(
    await Trainer.create(gpu, { ...options, state: untrainedState(start) }),
  );
  const layers = start.map(({ weight, bias }) => ({
    weight: Float64Array.from(weight),
    bias: Float64Array.from(bias),
  }));
  const takeStep = twin.adamW(layers, RATE, DECAY);
  const drawn = new Set<string>();
  for (let step = 0; step < steps; step++) {
    // What a checkpoint keeps is all that a step depends on.
    if (step === 7) {
      trainer = trainers.use(
        await Trainer.create(gpu, { ...options, state: await trainer.state() }),
      );
    }
    await trainer.step.replay();
    const picks = new Uint32Array(await trainer.step.ports.picks.read());
    const gradients = twin.zerosLike(layers);
    let [policyLoss, counted] = [0, 0];
    for (let row = 0; row < batch; row++) {
      const [position, image] = picks.subarray(2 * row);
      drawn.add(`${position} ${image}`);
      const slot = Math.floor(position / GAMES);
      const line = moves[position % GAMES].slice(slot < 2 ? slot + KEPT_MOVES : slot);
      const { features, policy: searched, player } = image
        ? twin.seenThrough(line[0], symmetry)
        : line[0];
      if (player === null) continue;
      const activations = twin.forward(layers, twin.inputsFor(sizes.inputs, features));
      const legal = searched.map((share) => share >= 0);
      const policy = twin.softmax(searched.map((share) => POLICY_POWER * Math.log(share)), legal);
      const heads = activations.at(-1)!;
      const priors = twin.softmax(heads.slice(4), legal);
      const targets = twin.targetsAt(line, ring);
      const errors = heads.map((logit, output) => {
        if (output >= 4) return (priors[output - 4] - policy[output - 4]) / batch;
        const target = output < sizes.values
          ? targets[(player + output) % (players ?? 2)]
          : undefined;
        return target === undefined
          ? 0
          : VALUE_WEIGHT * (twin.sigmoid(logit) - target) / sizes.values / batch;
      });
      twin.backward(layers, { activations, errors }, gradients);
      policy.forEach((share, action) =>
        policyLoss -= share > 0 ? share * Math.log(priors[action]) : 0
      );
      counted++;
    }
    if (step === 0) {
      const { policy } = lossesIn(await trainer.step.ports.losses.read())!;
      assert(Math.abs(policy - policyLoss / counted) < 1e-4, `the policy's loss is ${policy}`);
    }
    if (step === 0 || step === steps - 1) {
      const error = largestDifference(await trainer.read("gradients"), gradients);
      const largest = largestDifference(gradients, twin.zerosLike(layers));
      assert(error < 1e-4 * largest, `step ${step}: a gradient is off by ${error}, of ${largest}`);
    }
    takeStep(gradients);
  }
  const error = largestDifference(await trainer.read("parameters"), layers);
  assert(error < 1e-4, `a weight is off by ${error}`);
  assert(largestDifference(layers, start) > RATE * Math.min(steps, 20) / 2);
  return drawn.size;
}

kernelTest("gradients and 100 steps of AdamW are the twin's, for three players", async () => {
  const drawn = await trainBesideTwin(
    { players: 3, actions: 5, width: 6, depth: 3, batch: 21 },
    100,
  );
  assertEquals(drawn, 2 * GAMES * KEPT_MOVES);
});

kernelTest(
  "so they are for two sides that alternate, with many actions and several tiles",
  async () => {
    await trainBesideTwin({ actions: 70, width: 33, depth: 2, batch: 131 }, 3);
  },
);

kernelTest("and for one player, with one block and one action", async () => {
  await trainBesideTwin({ players: 1, actions: 1, width: 4, depth: 1, batch: 8 }, 2);
});
