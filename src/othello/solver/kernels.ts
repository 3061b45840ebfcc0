/** Composes and compiles the solver's kernels. */
import branch from "../../../shaders/othello/solver/branch.wgsl" with { type: "text" };
import hints from "../../../shaders/othello/solver/hints.wgsl" with { type: "text" };
import known from "../../../shaders/othello/solver/known.wgsl" with { type: "text" };
import leaves from "../../../shaders/othello/solver/leaves.wgsl" with { type: "text" };
import likelyLines from "../../../shaders/othello/solver/likely_lines.wgsl" with { type: "text" };
import loans from "../../../shaders/othello/solver/loans.wgsl" with { type: "text" };
import proofTree from "../../../shaders/othello/solver/proof_tree.wgsl" with { type: "text" };
import pruning from "../../../shaders/othello/solver/pruning.wgsl" with { type: "text" };
import queries from "../../../shaders/othello/solver/queries.wgsl" with { type: "text" };
import sealed from "../../../shaders/othello/solver/sealed.wgsl" with { type: "text" };
import solve from "../../../shaders/othello/solver/solve.wgsl" with { type: "text" };
import stability from "../../../shaders/othello/solver/stability.wgsl" with { type: "text" };
import team from "../../../shaders/othello/solver/team.wgsl" with { type: "text" };
import walk from "../../../shaders/othello/solver/walk.wgsl" with { type: "text" };
import type { Gpu } from "../../gpu/gpu.ts";
import type { Kernel } from "../../gpu/kernel.ts";
import { unroll } from "../../gpu/shader.ts";
import { EVALUATOR, LAYOUT, SQUARES } from "../patterns/shaders.ts";
import { RULES } from "../rules.ts";
import type { SolverLayout } from "./layout.ts";

const PARTS = {
  branch,
  hints,
  known,
  leaves,
  loans,
  pruning,
  queries,
  sealed,
  stability,
  team,
  walk,
  proof_tree: proofTree,
};

export async function compileSolver(
  gpu: Gpu,
  { shaders }: SolverLayout,
): Promise<Record<"solve" | "likelyLines", Kernel>> {
  const parts = Object.entries(PARTS).map(([name, code]) => unroll({ name: `${name}.wgsl`, code }));
  const includes = [...parts, RULES, SQUARES, LAYOUT, EVALUATOR, ...shaders];
  const kernels = await Promise.all([
    gpu.compile({ name: "solve.wgsl", code: solve, includes }),
    gpu.compile({ name: "likely_lines.wgsl", code: likelyLines, includes }),
  ]);
  return { solve: kernels[0], likelyLines: kernels[1] };
}
