/** The solver's memory and sizes, declared once for the kernels and the host. */
import type { DeviceProfile } from "../../gpu/profile.ts";
import type { Shader } from "../../gpu/shader.ts";
import { EXACT, PLY, QUERIES, STATUS_SHADER } from "./status.ts";

/** How much the solver holds and does at once. */
export type SolverSizes = Omit<DeviceProfile["solver"], "middleGame">;

/** The positions that each of the two transposition tables holds. */
const HINTS = 1 << 20;
const KNOWN = 1 << 20;

/**
 * Bounds on a team's nodes. The minimum is twice `RESERVE` in team.wgsl, and the maximum keeps the
 * first dispatch, which fills the free list, within its budget of loop iterations.
 */
const [LEAST_TEAM_NODES, MOST_TEAM_NODES] = [256, 4096];
/**
 * A batch is kept small because its boards are in workgroup memory, which wgpu clears at every
 * dispatch.
 */
const MOST_BATCH = 32;
/** A node has no more tasks than empty squares, so neither list can overflow. */
const TASKS_PER_NODE = 64;
const LEAVES_PER_NODE = 16;

// These follow `Team` in team.wgsl.
const COUNTS = 16;
const LOAN_WORDS = 7;
const REPLIES = 128;

export interface SolverLayout {
  readonly teams: number;
  /** The size of each buffer that the kernels bind, but the status. */
  readonly bytes: Record<"teams" | "lists" | "nodes" | "walks" | "hints" | "known", number>;
  readonly shaders: readonly Shader[];
}

/**
 * Generates a walk's stack as named fields and selects, because a dynamically indexed array would
 * be spilled from registers to memory.
 */
function unrolledStack({ leafEmpties }: SolverSizes): string {
  const levels = Array.from({ length: leafEmpties - 1 }, (_, index) => index + 2);
  const each = (line: (level: number) => string): string => levels.map(line).join("\n");
  return `struct Stack {
    ${each((n) => `at${n}: vec4u,`)}
  }
  fn stack_put(level_bit: u32, frame: vec4u) {
    ${each((n) => `walk.stack.at${n} = select(walk.stack.at${n}, frame, level_bit == ${1 << n}u);`)}
  }
  fn stack_get(level_bit: u32) -> vec4u {
    var frame = vec4u();
    ${each((n) => `frame = select(frame, walk.stack.at${n}, level_bit == ${1 << n}u);`)}
    return frame;
  }`;
}

export function solverLayout(sizes: SolverSizes, loopTurns: number): SolverLayout {
  const teams = Math.min(sizes.walks / sizes.lanes, sizes.nodes / LEAST_TEAM_NODES);
  // A power of two, so that the lists wrap round when their counters do.
  const teamNodes = Math.min(2 ** Math.floor(Math.log2(sizes.nodes / teams)), MOST_TEAM_NODES);
  const batch = Math.min(Math.ceil(sizes.batch / teams), sizes.lanes, MOST_BATCH);
  const lists = {
    TEAM_NODES: teamNodes,
    TEAM_TASKS: TASKS_PER_NODE * teamNodes,
    TEAM_LEAVES: LEAVES_PER_NODE * teamNodes,
    TEAM_KEYS: TASKS_PER_NODE * batch,
  };
  const constants = Object.entries({
    QUERIES,
    HINTS,
    KNOWN,
    EXACT,
    PLY,
    COUNTS,
    LOAN_WORDS,
    REPLIES,
    TEAMS: teams,
    ...lists,
    LANES: sizes.lanes,
    BATCH: batch,
    LEAF_EMPTIES: sizes.leafEmpties,
    TURNS: sizes.turns,
    POLLS: teams > 1 ? sizes.polls : 0,
    LOOP_TURNS: loopTurns,
  }).map(([name, value]) => `const ${name} = ${value}u;`);
  return {
    teams,
    bytes: {
      teams: 4 * teams * (COUNTS + LOAN_WORDS + REPLIES + 2),
      lists: 4 * teams * Object.values(lists).reduce((sum, words) => sum + words),
      nodes: 64 * teams * teamNodes,
      walks: teams * sizes.lanes * (80 + 16 * (sizes.leafEmpties - 1)),
      hints: 8 * HINTS,
      known: 24 * KNOWN,
    },
    shaders: [
      { name: "solver_layout", code: [...constants, STATUS_SHADER].join("\n") },
      { name: "walk_stack", code: unrolledStack(sizes) },
    ],
  };
}
