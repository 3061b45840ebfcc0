/**
 * Self-play of Connect Four with any ONNX model at the leaves, such as a convolutional one. Its input
 * `planes` is `[batch, 2, 6, 7]`: the discs of the side to move and the other's, bottom row first. Its
 * outputs are `logits`, `[batch, 7]`, and `value`, `[batch, 1]` from -1 to 1.
 *
 * usage: deno run -A --no-lock examples/onnx_leaves.ts MODEL.onnx [npm:onnxruntime-node]
 */
import { CONNECT_FOUR, Forest, Gpu, type LeafAnswers, type LeafBatch } from "../mod.ts";

/** What this needs of onnxruntime-web or onnxruntime-node, which Kiln does not depend on. */
interface Runtime {
  Tensor: new (data: Float32Array, sizes: number[]) => unknown;
  InferenceSession: {
    create(model: Uint8Array): Promise<{
      run(inputs: Record<string, unknown>): Promise<Record<string, { data: Float32Array }>>;
      release(): Promise<void>;
    }>;
  };
}

const [path, runtime = "npm:onnxruntime-web@1.31.1"] = Deno.args;
const { InferenceSession, Tensor }: Runtime = await import(runtime);
const session = await InferenceSession.create(await Deno.readFile(path));

/** A state is two boards of eight bytes, with a byte for each column. */
function planesOf({ count, states }: LeafBatch): Float32Array {
  return new Float32Array(count * 2 * 42).map((_, at) => {
    const [board, row, column] = [Math.floor(at / 42), Math.floor(at / 7) % 6, at % 7];
    return states[8 * board + column] >> row & 1;
  });
}

// A session takes one run at a time. The device makes the next batch meanwhile.
let turn: Promise<unknown> = Promise.resolve();

async function evaluator(leaves: LeafBatch): Promise<LeafAnswers> {
  const planes = new Tensor(planesOf(leaves), [leaves.count, 2, 6, 7]);
  const running = turn.then(() => session.run({ planes }));
  turn = running;
  const { logits, value } = await running;
  return { logits: logits.data, values: value.data.map((each) => (1 + each) / 2) };
}

{
  using gpu = await Gpu.open();
  using forest = await Forest.create(gpu, CONNECT_FOUR, { roots: 16, simulations: 8, evaluator });
  for await (const { game, action, results } of forest.play({ games: 16 })) {
    console.log(`game ${game}: ${action.join("")}, ${results.join(" to ")}`);
  }
}
await session.release();
