/** Every choice that depends on the adapter. No other file asks what kind of adapter it has. */
import { InputError } from "./errors.ts";
import { among, closedTable, FLAG, powerOfTwo, type Rule, whole } from "./options.ts";

/** How the kernels are sized for an adapter. Any profile gives the same answers. */
export interface DeviceProfile {
  /** The built-in profile that this one is, or starts from. */
  readonly base: "hardware" | "software";
  /** The most turns that the loops of one invocation take, all together. */
  readonly loopTurns: number;
  /** Makes one submission of many short ones, where each would block the host until the last is done. */
  readonly joinSubmissions: boolean;
  /** Tree search. */
  readonly search: {
    /** The most simulations in a wave, for a game that does not choose. */
    readonly waveSize: number;
    /** The same for Othello's pattern evaluator, whose search is deep and narrow. */
    readonly patternWaveSize: number;
    /** A search for a number of simulations narrows its waves so as to have at least this many. */
    readonly fewestWaves: number;
    /** Spreads a node's visitors over its moves by order of arrival, for when all select at once. */
    readonly selectByTicket: boolean;
    /** Otherwise, how many invocations run in lockstep and so cannot see each other's choices. */
    readonly lockstepLanes: number;
    /** The simulations that one invocation takes through the well-visited nodes together. */
    readonly bundle: number;
    /** The fewest workgroups that free a discarded subtree. */
    readonly pruneWorkgroups: number;
  };
  /** Othello's alpha-beta solver. */
  readonly solver: {
    /** The nodes of the proof tree. Fewer only make the search narrower. */
    readonly nodes: number;
    /** The most nodes that the workgroups open in a round, all together. */
    readonly batch: number;
    /** The invocations in a workgroup. */
    readonly lanes: number;
    /** The invocations in all, a multiple of `lanes`. Each workgroup needs 256 of the `nodes`. */
    readonly walks: number;
    /** The length of a dispatch, in fours of rounds. */
    readonly turns: number;
    /** A position with no more empty squares than this is searched by one invocation. */
    readonly leafEmpties: number;
    /** How often an idle workgroup looks for work before it leaves the dispatch. */
    readonly polls: number;
    /** Whether it also chooses the moves of the middle game, in place of the tree search. */
    readonly middleGame: boolean;
  };
  /** Arithmetic in the curves' fields. */
  readonly field: {
    /** Sums products in 64-bit integers, which only Deno has. The other keys then have no effect. */
    readonly int64: boolean;
    /** Multiplies limbs as unsigned 24-bit numbers, at the price of a few more additions. */
    readonly mul24: boolean;
    /** Orders a product's terms for the fewest registers in all, and not for a CPU's sixteen. */
    readonly rowByRow: boolean;
  };
  /** Multi-scalar multiplication. */
  readonly msm: {
    /** The invocations in a workgroup. */
    readonly workgroupSize: number;
    /** The work in a submission, in additions of BN254 G1. Costlier groups get fewer. */
    readonly additionsPerSubmission: number;
    /** What a bucket costs, in mixed additions. More makes the windows narrower. */
    readonly additionsPerBucket: number;
    /** @deprecated It has no effect: the host joins the windows. */
    readonly additionsInARow: number;
    /** Gives a point of G2 to two invocations, so that each needs half the registers. */
    readonly pairLanes: boolean;
    /** Writes out the products of an addition, for work that repays the longer compilation. */
    readonly unroll: boolean;
    /** The sort counts crowded buckets in workgroup memory, to spare their global atomics. */
    readonly workgroupMemory: boolean;
    /** The bases are kept in textures, and not in buffers. */
    readonly textures: boolean;
  };
  /** Transforms, and the prover's other kernels over vectors of scalars. */
  readonly ntt: {
    /** The invocations in a workgroup. */
    readonly workgroupSize: number;
    /** A pass over this many elements gets a submission of its own. */
    readonly elementsPerSubmission: number;
    /** A pass does eight stages or more in workgroup memory, and not two from a texture. */
    readonly workgroupMemory: boolean;
    /** @deprecated It has no effect: `workgroupMemory` decides. */
    readonly textures: boolean;
  };
  /** Making keys. Its workgroups and submissions are sized as the MSM's are. */
  readonly keys: {
    /** The most terms that one invocation sums. More share their doublings; fewer fill a GPU. */
    readonly termsPerRun: number;
    /** The widest window of a scalar. Each bit doubles the table of a point's multiples. */
    readonly windowBits: number;
  };
  /** The transformer. */
  readonly oracle: {
    /** The invocations in a workgroup. */
    readonly workgroupSize: number;
    /** The rows of sums that one invocation of a matrix product keeps. */
    readonly tileRows: number;
    /** Its columns. */
    readonly tileColumns: number;
    /** Matrix products and attention share what they load through workgroup memory. */
    readonly workgroupMemory: boolean;
    /** The most multiplications in a submission, unless submissions are joined. */
    readonly productsPerSubmission: number;
  };
  /** Learning by self-play. Its matrix products are tiled as the transformer's are. */
  readonly learning: {
    /** The games that are played at once, unless the caller says. */
    readonly games: number;
    /** The positions in a step of training, unless the caller says. */
    readonly batch: number;
  };
}

/** A built-in profile by name, or changes to one. Without `base` they apply to the adapter's own. */
export type ProfileOption =
  | DeviceProfile["base"]
  | { readonly [Key in keyof DeviceProfile]?: Partial<DeviceProfile[Key]> };

/** llvmpipe silently ends an invocation's loops after 65,535 turns in all. */
const LLVMPIPE_LOOP_TURNS = 60_000;

/** Thousands of slow lanes, few registers for each, and a watchdog. */
const HARDWARE: DeviceProfile = {
  base: "hardware",
  loopTurns: 2 ** 18,
  joinSubmissions: false,
  search: {
    waveSize: 16_384,
    patternWaveSize: 4096,
    // A wave deepens a line by one move at most, however wide it is.
    fewestWaves: 24,
    selectByTicket: true,
    lockstepLanes: 64,
    bundle: 1,
    pruneWorkgroups: 256,
  },
  // Short walks keep all the lanes busy, and a new dispatch is cheap.
  solver: {
    nodes: 2 ** 16,
    batch: 4096,
    lanes: 64,
    walks: 8192,
    turns: 8,
    leafEmpties: 8,
    polls: 0,
    // A deep selective search is thousands of rounds in a row, which slow lanes cannot afford.
    middleGame: false,
  },
  // Compiled for AMD's GPUs, the 64-bit product takes three times the cycles.
  field: { int64: false, mul24: true, rowByRow: true },
  // Folds have few invocations and idle a GPU's lanes, so a bucket is reckoned dear. It is a guess.
  msm: {
    workgroupSize: 64,
    additionsPerSubmission: 2 ** 22,
    additionsPerBucket: 4,
    additionsInARow: 64,
    pairLanes: true,
    unroll: false,
    workgroupMemory: true,
    textures: false,
  },
  ntt: {
    workgroupSize: 128,
    elementsPerSubmission: 2 ** 19,
    workgroupMemory: true,
    textures: false,
  },
  keys: { termsPerRun: 4, windowBits: 6 },
  // 64 sums and their operands fit the registers of a GPU's thread. A submission takes a third of a
  // second at 50 GFLOP/s.
  oracle: {
    workgroupSize: 64,
    tileRows: 8,
    tileColumns: 8,
    workgroupMemory: true,
    productsPerSubmission: 2 ** 33,
  },
  learning: { games: 4096, batch: 2048 },
};

/** Processors and NVIDIA's GPUs multiply two i32 into an i64 in one instruction. */
const WIDENING = { hardware: /nvidia/i, software: /llvmpipe/i };

/** A few fast lanes, for which loads and dispatches are dear. Measured on llvmpipe. */
const SOFTWARE: DeviceProfile = {
  base: "software",
  loopTurns: LLVMPIPE_LOOP_TURNS,
  joinSubmissions: true,
  search: {
    waveSize: 8192,
    patternWaveSize: 1024,
    fewestWaves: 1,
    selectByTicket: false,
    lockstepLanes: 16,
    bundle: 8,
    pruneWorkgroups: 8,
  },
  // A workgroup for each of two cores. Long walks keep the rounds few.
  solver: {
    nodes: 2 ** 13,
    batch: 128,
    lanes: 8,
    walks: 16,
    turns: 96,
    leafEmpties: 11,
    polls: 32_768,
    middleGame: true,
  },
  field: { int64: false, mul24: false, rowByRow: false },
  msm: {
    workgroupSize: 64,
    additionsPerSubmission: 2 ** 22,
    additionsPerBucket: 2,
    additionsInARow: 512,
    pairLanes: false,
    unroll: true,
    workgroupMemory: false,
    textures: true,
  },
  ntt: {
    workgroupSize: 128,
    elementsPerSubmission: 2 ** 19,
    workgroupMemory: false,
    textures: true,
  },
  keys: { termsPerRun: 16, windowBits: 7 },
  oracle: {
    workgroupSize: 64,
    tileRows: 12,
    tileColumns: 16,
    workgroupMemory: false,
    productsPerSubmission: 2 ** 33,
  },
  learning: { games: 512, batch: 384 },
};

const BASE = among("hardware", "software");

/**
 * Whatever these allow stays within WebGPU's default limits, and keeps every loop of a fixed length
 * within llvmpipe's cap.
 */
const CHANGES = closedTable<DeviceProfile>({
  base: BASE,
  loopTurns: whole(LLVMPIPE_LOOP_TURNS, 2 ** 24),
  joinSubmissions: FLAG,
  search: closedTable<DeviceProfile["search"]>({
    waveSize: powerOfTwo(64, 32_768),
    patternWaveSize: powerOfTwo(64, 32_768),
    fewestWaves: whole(1, 1024),
    selectByTicket: FLAG,
    lockstepLanes: whole(1, 32_768),
    bundle: powerOfTwo(1, 8),
    pruneWorkgroups: whole(1, 4096),
  }),
  solver: closedTable<DeviceProfile["solver"]>({
    nodes: powerOfTwo(256, 2 ** 18),
    batch: whole(1, 16_384),
    lanes: powerOfTwo(1, 256),
    walks: whole(1, 32_768),
    turns: whole(1, 128),
    leafEmpties: whole(2, 15),
    polls: whole(0, 32_768),
    middleGame: FLAG,
  }),
  field: closedTable<DeviceProfile["field"]>({ int64: FLAG, mul24: FLAG, rowByRow: FLAG }),
  msm: closedTable<DeviceProfile["msm"]>({
    // The parts that 256 paired lanes swap would not fit in workgroup memory.
    workgroupSize: powerOfTwo(32, 128),
    pairLanes: FLAG,
    additionsPerSubmission: whole(2 ** 16, 2 ** 26),
    additionsPerBucket: whole(1, 64),
    additionsInARow: whole(64, 512),
    unroll: FLAG,
    workgroupMemory: FLAG,
    textures: FLAG,
  }),
  ntt: closedTable<DeviceProfile["ntt"]>({
    workgroupSize: powerOfTwo(128, 256),
    elementsPerSubmission: whole(2 ** 10, 2 ** 24),
    workgroupMemory: FLAG,
    textures: FLAG,
  }),
  keys: closedTable<DeviceProfile["keys"]>({ termsPerRun: whole(2, 16), windowBits: whole(4, 8) }),
  oracle: closedTable<DeviceProfile["oracle"]>({
    workgroupSize: powerOfTwo(64, 256),
    tileRows: among(8, 12, 16),
    tileColumns: among(8, 16),
    workgroupMemory: FLAG,
    productsPerSubmission: whole(2 ** 20, 2 ** 40),
  }),
  learning: closedTable<DeviceProfile["learning"]>({
    games: whole(1, 65_536),
    batch: whole(1, 8192),
  }),
});

export const PROFILE: Rule = (value, name) =>
  (typeof value === "string" ? BASE : CHANGES)(value, name);

/** Throws an {@linkcode InputError} that names the key at fault. It needs no adapter. */
export function requireProfile(option: unknown): asserts option is ProfileOption {
  PROFILE(option, "profile");
}

function overlaid<T extends object>(base: T, changes: object = {}): T {
  const entries = Object.entries(base).map(([key, value]) => {
    const change = Reflect.get(changes, key);
    return [key, typeof value === "object" ? overlaid(value, change) : change ?? value];
  });
  return Object.freeze(Object.fromEntries(entries));
}

/** The adapter's profile, or the one asked for, cut down to what the adapter really allows. */
export function chooseProfile(
  adapter: { readonly name: string; readonly software: boolean },
  option: ProfileOption = {},
): DeviceProfile {
  const given = PROFILE(option, "profile") as ProfileOption;
  const changes = typeof given === "string" ? { base: given } : given;
  const software = changes.base === undefined ? adapter.software : changes.base === "software";
  const preset = software ? SOFTWARE : HARDWARE;
  const int64 = WIDENING[preset.base].test(adapter.name);
  const wanted = overlaid(overlaid(preset, { field: { int64 } }), changes);
  const { walks, lanes } = wanted.solver;
  if (walks % lanes !== 0) {
    throw new InputError(
      `profile.solver.walks must be a multiple of ${lanes} lanes, found ${walks}`,
    );
  }
  const llvmpipe = /llvmpipe/i.test(adapter.name);
  // Firefox withholds the name, and llvmpipe may be behind it.
  const capped = llvmpipe || adapter.name === "unknown";
  return overlaid(wanted, {
    loopTurns: capped ? LLVMPIPE_LOOP_TURNS : wanted.loopTurns,
    // Any other adapter may have a watchdog.
    joinSubmissions: wanted.joinSubmissions && llvmpipe,
    // DXC overflows its stack on the larger groups' unrolled additions, and ends the process.
    msm: { unroll: wanted.msm.unroll && (llvmpipe || !wanted.field.int64) },
  });
}
