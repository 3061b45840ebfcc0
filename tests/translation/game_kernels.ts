/** The kernels of every game that ships. `doctor` compiles only a few, since that takes minutes. */
import { compileForest, KERNELS, readForestRules } from "../../src/search/batch/kernels.ts";
import { planForest } from "../../src/search/batch/plan.ts";
import type { Gpu } from "../../src/gpu/gpu.ts";
import { compose } from "../../src/gpu/shader.ts";
import { compileSearch, readSearchRules } from "../../src/search/single/kernels.ts";
import { compilePerft, readPerftRules } from "../../src/search/game/perft.ts";
import { SHIPPED } from "../../src/workloads/game_key.ts";
import { openTestGpu } from "../support/gpu.ts";
import type { KernelText } from "./translate.ts";

/** Between them they have each evaluator, each policy, and one leaf and several. */
const FORESTS = [
  { kind: "game", policy: "gumbel", leaves: 1, names: Object.keys(KERNELS) },
  { kind: "uniform", policy: "puct", leaves: 1, names: ["select", "begin", "decide"] },
  { kind: "host", policy: "puct", leaves: 2, names: ["select", "backup"] },
  { kind: "network", policy: "gumbel", leaves: 1, names: ["backup"] },
  { kind: "oracle", policy: "gumbel", leaves: 2, names: ["select", "backup"] },
] as const;

export async function gameKernels(profile: "hardware" | "software") {
  using gpu = await openTestGpu({ profile });
  const kernels: KernelText[] = [];
  const compile: Gpu["compile"] = (shader, { entry = "main", constants, label } = {}) => {
    const name = label ?? `${shader.name} (${entry})`;
    kernels.push({ name, entry, code: compose(shader, constants).code });
    return Promise.resolve(undefined as never);
  };
  const composer = { profile: gpu.profile, compile } as Gpu;
  for (const game of SHIPPED.values()) {
    await compileSearch(composer, await readSearchRules(gpu, game));
    const counted = await readPerftRules(gpu, game);
    for (const entry of ["play", "split", "tally"]) {
      await compilePerft(composer, counted, entry);
    }
    const rules = await readForestRules(gpu, game);
    for (const { kind, names, ...options } of FORESTS) {
      const evaluator = kind === "uniform" ? kind : "game";
      const plan = {
        ...planForest(gpu, rules, { ...options, evaluator }),
        kind,
        playouts: kind === "game",
      };
      for (const name of names) await compileForest(composer, plan, name as keyof typeof KERNELS);
    }
  }
  return kernels;
}
