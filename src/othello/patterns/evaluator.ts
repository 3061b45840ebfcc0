import code from "../../../shaders/othello/patterns/score_positions.wgsl" with { type: "text" };
import type { Gpu } from "../../gpu/gpu.ts";
import { expectAnswer, selfTest } from "../../gpu/selftest.ts";
import { Graph } from "../../runtime/graph.ts";
import type { Region } from "../../runtime/region.ts";
import { Stream } from "../../runtime/stream.ts";
import { packPosition, type Position } from "../board.ts";
import { KNOWN_RAMP_SCORES, positionAfter, rampWeights } from "../known_answers.ts";
import { EVALUATOR, WORDS_ACROSS } from "./shaders.ts";
import { UNITS_PER_DISC } from "./shapes.ts";
import { decodeWeights } from "./weights.ts";

const LANES = 64;

type ScoringGraph = Graph<Record<"positions" | "scores", Region>>;

/** Decodes the text of a weights file, or else the weights that come with Kiln. */
export async function loadWeights(text?: string): Promise<Int16Array> {
  // Imported late, so that programs that play no Othello do not hold megabytes of text.
  text ??= (await import("./weights.txt", { with: { type: "text" } })).default;
  return await decodeWeights(text);
}

function textureOf({ device }: Gpu, weights: Int16Array): GPUTexture {
  const size = [WORDS_ACROSS, Math.ceil(weights.length / 2 / WORDS_ACROSS)];
  const padded = new Int16Array(2 * size[0] * size[1]);
  padded.set(weights);
  const usage = GPUTextureUsage.STORAGE_BINDING | GPUTextureUsage.COPY_DST;
  const texture = device.createTexture({ label: "the weights", size, format: "r32uint", usage });
  device.queue.writeTexture({ texture }, padded, { bytesPerRow: 4 * WORDS_ACROSS }, size);
  return texture;
}

/** Pattern weights on the device. */
export class Evaluator implements Disposable {
  readonly #graph: ScoringGraph;
  readonly #stream: Stream;

  readonly #texture: GPUTexture;

  private constructor(graph: ScoringGraph, stream: Stream, texture: GPUTexture) {
    this.#texture = texture;
    this.#graph = graph;
    this.#stream = stream;
  }

  static async create(gpu: Gpu, weights: Int16Array): Promise<Evaluator> {
    // This is also the kernel's first use, when drivers finish compiling, so no player's clock pays.
    await selfTest(gpu, { name: "pattern evaluator" }, async () => {
      const { games, scores } = KNOWN_RAMP_SCORES;
      using evaluator = await Evaluator.#upload(gpu, rampWeights());
      expectAnswer("the scores", await evaluator.score(games.map(positionAfter)), scores);
    });
    return await Evaluator.#upload(gpu, weights);
  }

  static async #upload(gpu: Gpu, weights: Int16Array): Promise<Evaluator> {
    const kernel = await gpu.compile({ name: "score_positions.wgsl", code, includes: [EVALUATOR] });
    using unfinished = new DisposableStack();
    const texture = await gpu.checked("uploading the weights", () => textureOf(gpu, weights));
    unfinished.defer(() => texture.destroy());
    const graph = await Graph.capture(gpu, (recorder) => {
      const regions = {
        positions: recorder.allocate(16 * LANES),
        scores: recorder.allocate(4 * LANES),
      };
      recorder.dispatch(kernel, { ...regions, weights: texture.createView() }, 1);
      return regions;
    }, { label: "the pattern evaluator" });
    unfinished.move();
    return new Evaluator(graph, new Stream(gpu), texture);
  }

  /** For other kernels that include evaluator.wgsl. */
  get weights(): GPUTextureView {
    return this.#texture.createView();
  }

  get byteLength(): number {
    return this.#graph.byteLength + this.#stream.byteLength +
      4 * WORDS_ACROSS * this.#texture.height;
  }

  /** The expected disc difference of up to 64 positions, each for its side to move. */
  async score(positions: readonly Position[]): Promise<number[]> {
    const { ports } = this.#graph;
    const packed = Uint32Array.from(positions.flatMap((position) => [...packPosition(position)]));
    const [bytes] = await this.#stream.submit({
      inputs: [[ports.positions, packed]],
      graphs: [this.#graph],
      outputs: [ports.scores],
    }).wait();
    return Array.from(new Int32Array(bytes, 0, positions.length), (sum) => sum / UNITS_PER_DISC);
  }

  [Symbol.dispose](): void {
    this.#stream[Symbol.dispose]();
    this.#graph[Symbol.dispose]();
    this.#texture.destroy();
  }
}
