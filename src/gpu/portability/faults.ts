/**
 * WGSL that Deno takes here, and that fails on some other back end. Each entry was seen in that
 * translator's output, and can go when no supported version of it has the fault.
 *
 * The search reads tokens and infers no types, so it may object to a harmless array that is as long as
 * an aliased one. Safari's rules are those of WebKit 2.50's compiler, which the tests do not run.
 */
import { HAZARDS } from "../hazards.ts";
import { type ComposedShader, originOf } from "../shader.ts";
import { findArraysBesideAliases, findArraysBuiltThroughAliases } from "./array_aliases.ts";
import { findClashingTextureSizes, findPassedWorkgroupCounts } from "./inputs.ts";
import { Module } from "./module.ts";
import { findMixedOperators, findPromotedBools, findPromotedChoices } from "./operators.ts";
import {
  findMisdirectedContinues,
  findMovingPointers,
  findNarrowedBools,
  findRepeatedIndices,
} from "./statements.ts";
import type { Token } from "./tokens.ts";

/** The first three are those of Deno and Firefox. The browsers have translators of their own. */
export const BACK_ENDS = ["Metal", "Direct3D 12", "OpenGL", "Chromium", "Safari"] as const;
export type BackEnd = typeof BACK_ENDS[number];

export interface Fault {
  readonly backEnds: readonly BackEnd[];
  /** The file and the line, with the chain of includes. */
  readonly origin: string;
  /** What is wrong, and what to write instead. */
  readonly problem: string;
}

const KNOWN: readonly (Omit<Fault, "origin"> & { find(module: Module): Token[] })[] = [{
  // wgpu, number 9805.
  backEnds: ["Metal", "Safari"],
  problem: "a bool from | or & cannot go into a struct or an array; write || or &&",
  find: findPromotedBools,
}, {
  backEnds: ["Safari"],
  problem: "a bool from | or & cannot be one of select's choices; write || or &&",
  find: findPromotedChoices,
}, {
  backEnds: ["Metal", "Direct3D 12"],
  problem: "this array's type may also have an alias, and the two would be different types; " +
    "drop the alias, or make it a struct",
  find: findArraysBesideAliases,
}, {
  // WebKit, bug 323543.
  backEnds: ["Safari"],
  problem: "an array cannot be built through an alias; drop the alias, or make it a struct",
  find: findArraysBuiltThroughAliases,
}, {
  // wgpu, number 4486.
  backEnds: ["Direct3D 12"],
  problem: "textureDimensions cannot be asked of two kinds of storage texture, such as one that " +
    "is read and one that is written; pass a size in",
  find: findClashingTextureSizes,
}, {
  backEnds: ["Direct3D 12"],
  problem: "num_workgroups is wrong in a struct that is passed on; give it a parameter of its own",
  find: findPassedWorkgroupCounts,
}, {
  backEnds: ["Direct3D 12"],
  problem: "under FXC, a bool that & narrows in a loop stays true; write a = a && b",
  find: findNarrowedBools,
}, {
  backEnds: ["Chromium", "Safari"],
  problem: "these operators have no precedence over each other; add parentheses",
  find: findMixedOperators,
}, {
  backEnds: ["Safari"],
  problem: "this continue also runs the continuing block of the loop further out; use an if",
  find: findMisdirectedContinues,
}, {
  backEnds: ["Safari"],
  problem: "this index is computed twice; give it a name with let first",
  find: findRepeatedIndices,
}, {
  backEnds: ["Safari"],
  problem: "this pointer would follow its index when that changes; copy the index with let first",
  find: findMovingPointers,
}];

/** The known faults in a shader, in the order of its lines. */
export function faultsIn(shader: ComposedShader): Fault[] {
  const module = new Module(shader.code);
  const found = [
    ...KNOWN.flatMap(({ find, ...fault }) => find(module).map(({ index }) => ({ index, fault }))),
    ...HAZARDS.map(({ find, construct, cure }) => ({
      index: find(shader.code),
      fault: { backEnds: ["OpenGL"] as const, problem: `${construct} is mistranslated; ${cure}` },
    })).filter(({ index }) => index >= 0),
  ];
  const faults = found.sort((a, b) => a.index - b.index)
    .map(({ index, fault }) => ({ ...fault, origin: originOf(shader, index) }));
  return [...new Map(faults.map((fault) => [fault.origin + fault.problem, fault])).values()];
}
