/**
 * Counts the dispatches of one move of self-play under the hardware profile, in a released checkout
 * and in this one. The oracle's are noted and not run.
 *
 * usage: KILN_RELEASE=FOLDER deno run -A bench/forest/dispatch_counts.ts [MIB_IN_A_BINDING]
 */
import { resolve } from "node:path";
import { pathToFileURL } from "node:url";
import type * as Kiln from "../../mod.ts";
import { randomModel } from "../../src/oracle/random_inputs.ts";
import { SHIPPED } from "../../src/workloads/game_key.ts";
import { quietenMesa } from "../../tasks/lib/environment.ts";
import { print } from "../../tasks/lib/terminal.ts";
import { ROOT } from "../../tests/support/tasks.ts";

/** What the device claims, since the size of the oracle's passes follows from it. */
const BINDING_BYTES = Number(Deno.args[0] ?? 2048) * 2 ** 20;
const NETWORK = { width: 256, heads: 8, layers: 6, feedForward: 512 };

async function dispatchesOf(
  root: string,
  name: string,
  kind: "oracle" | "game" | "uniform",
): Promise<number> {
  const { Forest, Gpu, Oracle }: typeof Kiln = await import(
    pathToFileURL(resolve(root, "mod.ts")).href
  );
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
const release = Deno.env.get("KILN_RELEASE");
if (!release) throw new Error("set KILN_RELEASE; see the top of this file");
print("| Game | Evaluator | The release | Now |\n| - | - | - | - |");
for (const name of ["connect_four", "othello"]) {
  for (const kind of ["oracle", "game", "uniform"] as const) {
    const counts = [await dispatchesOf(release, name, kind), await dispatchesOf(ROOT, name, kind)];
    print(`| ${[name, kind, ...counts.map((count) => count.toLocaleString("en"))].join(" | ")} |`);
  }
}
