/** Runs a network over a forest's leaves, whose number only the device knows. */
import { slicesOf } from "../../gpu/buffer.ts";
import { MAX_TEXTURE_SIDE } from "../../oracle/network/geometry.ts";
import { Extent } from "../../oracle/network/structs.ts";
import { Textures } from "../../oracle/network/textures.ts";
import { Graph } from "../../runtime/graph.ts";
import type { Region } from "../../runtime/region.ts";
import { type ResidentLeaves, scoreWords } from "../../search/batch/leaf_network.ts";
import { compileKernel, LANES } from "../kernels.ts";
import { LeafPass } from "../structs.ts";
import { packInputs } from "./inputs.ts";
import { type Layers, passOf } from "./layers.ts";

/** The activations of one pass take at most 64 MiB, which also keeps a dispatch within its limit. */
const PASS_FLOATS = 15 << 20;

export async function captureLeaves(
  layers: Layers,
  { most, count }: { most: number; count: Region },
): Promise<ResidentLeaves> {
  const { gpu, widths, weightCount, sizes: { inputs, featureWords, actions } } = layers;
  const fitting = Math.min(
    PASS_FLOATS / widths.reduce((sum, width) => sum + width),
    gpu.profile.oracle.productsPerSubmission / weightCount,
  );
  const capacity = Math.ceil(most / Math.ceil(most / Math.max(Math.floor(fitting), 1)));
  const [encode, answer] = [await compileKernel(gpu, "encode"), await compileKernel(gpu, "answer")];
  const [inputTexels, scoreTexels] = [Math.ceil(inputs.length / 4), scoreWords(actions) / 4];

  using owned = new DisposableStack();
  const textures = owned.use(new Textures(gpu));
  const activations = await gpu.checked(
    "a network's activations",
    () => widths.map((width) => textures.allocate(capacity, width, MAX_TEXTURE_SIDE)),
  );
  const graph = await Graph.capture(gpu, async (recorder) => {
    const pass = passOf(recorder, capacity);
    const regions = {
      features: recorder.allocate(4 * most * featureWords),
      scores: recorder.allocate(16 * most * scoreTexels),
      input_table: recorder.allocate(packInputs(inputs)),
      counted: recorder.allocate(Extent.byteLength),
      leaf_count: count,
    };
    for (const { first } of slicesOf(most, capacity)) {
      if (first > 0 && !gpu.profile.joinSubmissions) recorder.split();
      const leaves = recorder.uniform(LeafPass.pack({
        first,
        capacity,
        feature_words: featureWords,
        input_texels: inputTexels,
        score_texels: scoreTexels,
      }));
      const [output, input] = [activations[0].view, activations.at(-1)!.view];
      const bindings = { ...pass.bindings, ...regions, leaves, output, input };
      recorder.dispatch(encode, bindings, Math.ceil(capacity * inputTexels / LANES));
      recorder.copy(regions.counted, pass.bindings.extent);
      await layers.recordForward(pass, activations);
      recorder.dispatch(answer, bindings, Math.ceil(capacity * scoreTexels / LANES));
    }
    return regions;
  }, { label: "a network at the leaves" });
  owned.use(graph);
  const held = owned.move();
  return {
    features: graph.ports.features,
    scores: graph.ports.scores,
    graphs: [graph],
    products: most * weightCount,
    requireOpen: () => layers.requireOpen(),
    [Symbol.dispose]: () => held.dispose(),
  };
}
