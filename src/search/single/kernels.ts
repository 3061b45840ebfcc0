/** The kernels of one deep search. */
import type { Gpu } from "../../gpu/gpu.ts";
import type { Kernel } from "../../gpu/kernel.ts";
import { compileFor } from "../game/compile.ts";
import type { Game } from "../game/game.ts";
import { MAX_ACTIONS } from "../game/layout.ts";
import { readRules, type Rules } from "../game/rules.ts";
import { SOURCES } from "./sources.ts";

/** Each kernel's file and entry point. */
const KERNELS = {
  select: ["single/select", "main"],
  expand: ["single/expand", "main"],
  evaluate: ["single/evaluate", "main"],
  summarize: ["single/summarize", "main"],
  play: ["game/position", "play"],
  listReplies: ["game/position", "list_replies"],
  reroot: ["single/reroot", "main"],
  prune: ["tree/prune", "main"],
  survey: ["single/recycle", "survey"],
  nominate: ["single/recycle", "nominate"],
  decide: ["single/recycle", "decide"],
  collapse: ["single/recycle", "collapse"],
  halve: ["single/rescale", "halve"],
  balance: ["single/rescale", "balance"],
} as const;

export type SearchKernels = Record<keyof typeof KERNELS, Kernel>;

export function readSearchRules(gpu: Gpu, game: Game): Promise<Rules> {
  return readRules(gpu, game, { purpose: "search", sources: SOURCES });
}

export async function compileSearch(gpu: Gpu, rules: Rules): Promise<SearchKernels> {
  const { bundle, selectByTicket } = gpu.profile.search;
  const chooser = {
    name: "search/single/chooser",
    code: `#include "search/single/choose_by_${selectByTicket ? "ticket" : "counts"}.wgsl"`,
  };
  const constants = {
    VALUE_PER_LOGIT: `f32(${rules.game.valuePerLogit ?? 0})`,
    // A bundle's simulations share one invocation's limit on loop iterations, so a game with many
    // actions gets smaller bundles.
    BUNDLE: Math.min(bundle, 2 ** Math.floor(Math.log2(MAX_ACTIONS / rules.actions))),
  };
  const sources = [...SOURCES, chooser];
  const kernels = Object.entries(KERNELS).map(async ([role, [file, entry]]) => {
    const label = `search of ${rules.game.shader.name}: ${role}`;
    return [role, await compileFor(gpu, rules, { file, entry, label, sources, constants })];
  });
  return Object.fromEntries(await Promise.all(kernels));
}
