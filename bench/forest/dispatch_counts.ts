/**
 * Counts the dispatches of one move of self-play under the hardware profile. The oracle's are
 * noted and not run.
 *
 * usage: deno run -A bench/forest/dispatch_counts.ts [MIB_IN_A_BINDING]
 */
import { Forest, Gpu, Oracle } from "../../mod.ts";
import { randomModel } from "../../src/oracle/random_inputs.ts";
import { SHIPPED } from "../../src/workloads/game_key.ts";
import { quietenMesa } from "../../tasks/lib/environment.ts";
import { print } from "../../tasks/lib/terminal.ts";

/** What the device claims, since the size of the oracle's passes follows from it. */
const BINDING_BYTES = Number(Deno.args[0] ?? 2048) * 2 ** 20;
const NETWORK = { width: 256, heads: 8, layers: 6, feedForward: 512 };

async function dispatchesOf(name: string, kind: "oracle" | "game" | "uniform"): Promise<number> {
  const game = SHIPPED.get(name)!;
  await using gpu = await Gpu.open({ profile: "hardware" });
  Object.defineProperty(gpu.device.limits, "maxStorageBufferBindingSize", { value: BINDING_BYTES });
  const { vocabularies } = game.observation!;
  using oracle = await Oracle.load(gpu, randomModel({ ...NETWORK, vocabularies }, 1));
  using forest = await Forest.create(gpu, game, { evaluator: kind === "oracle" ? oracle : kind });
  await forest.reset([game.start ?? new Uint8Array(forest.stateBytes)]);

  let [count, isOwn] = [0, false];
  const { prototype } = GPUComputePassEncoder;
  const { setPipeline, dispatchWorkgroups, dispatchWorkgroupsIndirect } = prototype;
  prototype.setPipeline = function (pipeline): undefined {
    isOwn = /forest|pool|event/.test(pipeline.label);
    setPipeline.call(this, pipeline);
  };
  prototype.dispatchWorkgroups = function (...grid): undefined {
    count++;
    if (isOwn) dispatchWorkgroups.apply(this, grid);
  };
  prototype.dispatchWorkgroupsIndirect = function (...place): undefined {
    count++;
    if (isOwn) dispatchWorkgroupsIndirect.apply(this, place);
  };
  const [{ action }] = await forest.search();
  await forest.advance([action]);
  Object.assign(prototype, { setPipeline, dispatchWorkgroups, dispatchWorkgroupsIndirect });
  return count;
}

quietenMesa();
print("| Game | Evaluator | Dispatches |\n| - | - | - |");
for (const name of ["connect_four", "othello"]) {
  for (const kind of ["oracle", "game", "uniform"] as const) {
    print(`| ${name} | ${kind} | ${(await dispatchesOf(name, kind)).toLocaleString("en")} |`);
  }
}
