/** A step of training as one graph: a batch from the replay buffer, forward, backward and AdamW. */
import { alignUp } from "../../gpu/buffer.ts";
import type { Gpu } from "../../gpu/gpu.ts";
import type { Affine } from "../../oracle/formats/model.ts";
import { COLUMN_UNIT, MAX_TEXTURE_SIDE } from "../../oracle/network/geometry.ts";
import { hostLinear, joined } from "../../oracle/network/product.ts";
import { type Matrix, Textures } from "../../oracle/network/textures.ts";
import { Graph } from "../../runtime/graph.ts";
import type { Recorder } from "../../runtime/recorder.ts";
import type { Region } from "../../runtime/region.ts";
import { compileKernel, gradientTile, LANES } from "../kernels.ts";
import type { Sizes } from "../network/encoding.ts";
import { Layers, type Pass, passOf, recordProduct } from "../network/layers.ts";
import { sizeOf, type Weights } from "../network/weights.ts";
import { Steps, Training } from "../structs.ts";
import { countBlocks, fromBlocks, type LayerSize, texelsOf, toBlocks } from "./blocks.ts";
import type { ReplayBuffer } from "./replay.ts";
import type { Images } from "./symmetries.ts";

export const ADAMW = { meanDecay: 0.9, squareDecay: 0.99, epsilon: 1e-8 } as const;
/** The weight of the value loss, where the policy loss has a weight of 1. */
export const VALUE_WEIGHT = 2;

/**
 * The state that training resumes from. `means` and `squares` are AdamW's first and second moments.
 */
export interface TrainingState {
  readonly parameters: Weights;
  readonly means: Weights;
  readonly squares: Weights;
  readonly steps: number;
}

export interface TrainerOptions {
  readonly sizes: Sizes;
  readonly state: TrainingState;
  readonly replay: ReplayBuffer;
  readonly images: Images;
  readonly batch: number;
  readonly weightDecay: number;
  readonly seed: number;
}

/** Mean cross-entropies, in nats. */
export interface Losses {
  /** The policy loss: the cross-entropy of the network's policy against the search's. */
  readonly policy: number;
  /** The value loss: the cross-entropy of the network's values against their targets. */
  readonly value: number;
}

type Part = Exclude<keyof TrainingState, "steps"> | "gradients";

interface Ports {
  readonly losses: Region;
  readonly steps: Region;
  /** The last batch, as sample.wgsl drew it. */
  readonly picks: Region;
  readonly layers: readonly Readonly<Record<Part, Region>>[];
}

/** `activations` has the inputs first, so a layer's outputs are at the index after its own. */
type Matrices = Readonly<Record<"activations" | "errors" | "transposed", readonly Matrix[]>>;

export function untrainedState(parameters: Weights): TrainingState {
  const zeros = parameters.map(({ weight, bias }) => (
    { weight: new Float32Array(weight.length), bias: new Float32Array(bias.length) }
  ));
  return { parameters, means: zeros, squares: zeros, steps: 0 };
}

/** The means of what loss.wgsl has summed, if it has seen any position. */
export function lossesIn(sums: ArrayBuffer): Losses | undefined {
  const totals = [0, 0, 0, 0];
  new Float32Array(sums).forEach((sum, i) => totals[i % 4] += sum);
  const [policy, value, positions] = totals;
  return positions > 0 ? { policy: policy / positions, value: value / positions } : undefined;
}

/** PyTorch's layout has a row for each output, which is what the backward product needs. */
function uploadTransposed(textures: Textures, layer: Affine): Matrix {
  const { inputs, outputs } = sizeOf(layer);
  const linear = hostLinear(alignUp(outputs, COLUMN_UNIT), inputs);
  for (let output = 0; output < outputs; output++) {
    linear.weights.row(output).set(layer.weight.subarray(output * inputs, (output + 1) * inputs));
  }
  return textures.upload(joined(linear));
}

/**
 * Backpropagates the loss's gradient from the heads to every other layer's outputs. The network's
 * inputs need no gradient.
 */
async function recordBackward(
  pass: Pass,
  { activations, errors, transposed }: Matrices,
): Promise<void> {
  for (let layer = errors.length - 1; layer > 0; layer--) {
    const product = { input: errors[layer], weights: transposed[layer], output: errors[layer - 1] };
    if (layer === errors.length - 1) await recordProduct(pass, { ...product, ending: "PLAIN" });
    else if (layer % 2 === 1) {
      await recordProduct(pass, { ...product, ending: "GATED", residual: activations[layer] });
    } else {
      await recordProduct(pass, {
        ...product,
        ending: "WITH_RESIDUAL",
        residual: errors[layer + 1],
      });
    }
  }
}

function allocateShared(
  recorder: Recorder,
  options: TrainerOptions,
  outputs: Matrix,
): Record<string, Region> {
  const { sizes, state: { steps }, replay, images, batch, weightDecay, seed } = options;
  const { meanDecay, squareDecay, epsilon } = ADAMW;
  return {
    ...replay.bindings,
    training: recorder.uniform(Training.pack({
      batch,
      seed,
      epsilon,
      symmetries: images.count,
      input_texels: Math.ceil(sizes.inputs.length / 4),
      output_texels: outputs.columns / 4,
      value_weight: VALUE_WEIGHT,
      mean_decay: meanDecay,
      square_decay: squareDecay,
      weight_decay: weightDecay,
    })),
    steps: recorder.allocate(Steps.pack({
      count: steps,
      mean_scale: 1 - meanDecay ** steps,
      square_scale: 1 - squareDecay ** steps,
    })),
    input_images: recorder.allocate(images.inputs),
    action_images: recorder.allocate(images.actions),
    picks: recorder.allocate(8 * batch),
    losses: recorder.allocate(16 * batch),
  };
}

async function recordStep(
  recorder: Recorder,
  { layers, matrices }: { layers: Layers; matrices: Matrices },
  options: TrainerOptions,
): Promise<Ports> {
  const { gpu } = recorder;
  const { state, batch, sizes } = options;
  const { activations, errors, transposed } = matrices;
  const shared = allocateShared(recorder, options, errors.at(-1)!);
  const pass = passOf(recorder, batch);
  const rowGroups = Math.ceil(batch / LANES);
  // To stay within a GPU's watchdog, each step is a submission of its own, and a long step is split
  // into three.
  const { joinSubmissions, oracle: { productsPerSubmission } } = gpu.profile;
  const isLong = !joinSubmissions && 3 * batch * layers.weightCount > productsPerSubmission;

  if (!joinSubmissions) recorder.split();
  recorder.dispatch(
    await compileKernel(gpu, "sample"),
    { ...shared, output: activations[0].view },
    [
      rowGroups,
      Math.ceil(sizes.inputs.length / 4),
    ],
  );
  await layers.recordForward(pass, activations);
  const heads = { input: activations.at(-1)!.view, output: errors.at(-1)!.view };
  recorder.dispatch(await compileKernel(gpu, "loss"), { ...shared, ...heads }, rowGroups);
  if (isLong) recorder.split();
  await recordBackward(pass, matrices);
  if (isLong) recorder.split();

  const [gradient, adamw] = [
    await compileKernel(gpu, "gradient"),
    await compileKernel(gpu, "adamw"),
  ];
  const { DOWN, ACROSS, SHARERS, GROUP_SIZE } = gradientTile(gpu.profile);
  const perLayer = state.parameters.map(sizeOf).map((size, layer) => {
    const [down, across] = texelsOf(size);
    const own = {
      parameters: recorder.allocate(toBlocks(state.parameters[layer], size)),
      means: recorder.allocate(toBlocks(state.means[layer], size)),
      squares: recorder.allocate(toBlocks(state.squares[layer], size)),
      gradients: recorder.allocate(64 * countBlocks(size)),
    };
    const bindings = {
      ...shared,
      ...own,
      texels: recorder.uniform(Uint32Array.of(down, across)),
      input: activations[layer].view,
      errors: errors[layer].view,
      weights: layers.matrices[layer].view,
      transposed: transposed[layer].view,
    };
    const tilesDown = Math.ceil((down + 1) / DOWN);
    recorder.dispatch(gradient, bindings, [
      Math.ceil(tilesDown * SHARERS / GROUP_SIZE),
      across / ACROSS,
    ]);
    return { own, bindings, groups: Math.ceil(countBlocks(size) / LANES) };
  });
  for (const { bindings, groups } of perLayer) recorder.dispatch(adamw, bindings, groups);
  const { losses, steps, picks } = shared;
  return { losses, steps, picks, layers: perLayer.map(({ own }) => own) };
}

export class Trainer implements Disposable {
  private constructor(
    /** The network as it stands. Each step rewrites it in place, so self-play always has the latest. */
    readonly layers: Layers,
    /** Its `losses` add up until they are cleared. */
    readonly step: Graph<Ports>,
    private readonly layerSizes: readonly LayerSize[],
    private readonly owned: DisposableStack,
  ) {}

  static async create(gpu: Gpu, options: TrainerOptions): Promise<Trainer> {
    const { sizes, state: { parameters }, batch } = options;
    using owned = new DisposableStack();
    const layers = owned.use(await Layers.upload(gpu, sizes, parameters));
    const textures = owned.use(new Textures(gpu));
    const matrices = await gpu.checked("a network's training", () => {
      const rowsOf = (width: number): Matrix => textures.allocate(batch, width, MAX_TEXTURE_SIDE);
      return {
        activations: layers.widths.map(rowsOf),
        errors: layers.widths.slice(1).map(rowsOf),
        transposed: parameters.map((layer) => uploadTransposed(textures, layer)),
      };
    });
    const step = owned.use(
      await Graph.capture(gpu, (recorder) => recordStep(recorder, { layers, matrices }, options), {
        label: "a step of training",
      }),
    );
    return new Trainer(layers, step, parameters.map(sizeOf), owned.move());
  }

  /** Waits for the device. The gradients are those of the last step. */
  read(part: Part): Promise<Weights> {
    return Promise.all(
      this.step.ports.layers.map(async (regions, layer) =>
        fromBlocks(new Float32Array(await regions[part].read()), this.layerSizes[layer])
      ),
    );
  }

  /** Reads the whole state. No step may be submitted until the promise has resolved. */
  async state(): Promise<TrainingState> {
    const [parameters, means, squares, steps] = await Promise.all([
      this.read("parameters"),
      this.read("means"),
      this.read("squares"),
      this.step.ports.steps.read(),
    ]);
    return { parameters, means, squares, steps: Steps.unpack(steps).count };
  }

  [Symbol.dispose](): void {
    this.owned.dispose();
  }
}
