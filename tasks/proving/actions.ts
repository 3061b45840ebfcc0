/** The actions of the `groth16` command, with snarkjs's names and default files. */
import { InputError } from "../../src/gpu/errors.ts";
import type { WitnessOptions } from "../../src/groth16/witness/generator.ts";
import { suggest } from "../../src/io/input_errors.ts";
import { type Flags, parseArguments } from "../lib/arguments.ts";
import { tell } from "../lib/terminal.ts";

/** A flag that some action lists as its own is refused by the others. The rest go with any. */
export const FLAGS = {
  "no-check": "switch",
  "memory-mib": "value",
  verbose: "switch",
  v: "switch",
  trace: "value",
  report: "value",
  json: "switch",
  log: "switch",
  sym: "value",
  eip2537: "switch",
  name: "value",
  entropy: "value",
} as const;

interface Syntax {
  /** Its other spellings, each of one word or several. The usage shows the first. */
  readonly also: readonly string[];
  /** In order: `<name>` must be given, and `[name]` has that name as its default. */
  readonly takes: string;
  readonly flags?: readonly (keyof typeof FLAGS)[];
}

const ACTIONS = {
  "setup": {
    also: ["g16s", "zkn", "zkey new"],
    takes: "[circuit.r1cs] [powersoftau.ptau] [circuit_0000.zkey]",
  },
  "prove": {
    also: ["g16p", "zpw"],
    takes: "[circuit_final.zkey] [witness.wtns] [proof.json] [public.json]",
  },
  "fullprove": {
    also: ["g16f", "g16i"],
    takes: "[input.json] [circuit.wasm] [circuit_final.zkey] [proof.json] [public.json]",
    flags: ["log"],
  },
  "verify": { also: ["g16v"], takes: "[verification_key.json] [public.json] [proof.json]" },
  "wtns calculate": {
    also: ["wc", "calculatewitness"],
    takes: "[circuit.wasm] [input.json] [witness.wtns]",
    flags: ["log"],
  },
  "wtns check": { also: ["wchk"], takes: "[circuit.r1cs] [witness.wtns]", flags: ["sym"] },
  "wtns export json": { also: ["wej"], takes: "[witness.wtns] [witness.json]" },
  "r1cs info": { also: ["ri", "info"], takes: "[circuit.r1cs]" },
  "powersoftau new": { also: ["ptn"], takes: "<curve> <power> [powersOfTauPOWER_0000.ptau]" },
  "powersoftau contribute": {
    also: ["ptc"],
    takes: "<old.ptau> <new.ptau>",
    flags: ["name", "entropy"],
  },
  "powersoftau prepare phase2": { also: ["pt2"], takes: "<old.ptau> <new.ptau>" },
  "zkey contribute": { also: ["zkc"], takes: "<old.zkey> <new.zkey>", flags: ["name", "entropy"] },
  "zkey beacon": {
    also: ["zkb"],
    takes: "<old.zkey> <new.zkey> <hex> <exponent>",
    flags: ["name"],
  },
  "zkey verify": {
    also: ["zkv", "zkvr", "zkey verify r1cs"],
    takes: "[circuit.r1cs] [powersoftau.ptau] [circuit_final.zkey]",
  },
  "zkey verify init": {
    also: ["zkvi"],
    takes: "[circuit_0000.zkey] [powersoftau.ptau] [circuit_final.zkey]",
  },
  "zkey export verificationkey": {
    also: ["zkev"],
    takes: "[circuit_final.zkey] [verification_key.json]",
  },
  "zkey export solidityverifier": {
    also: ["zkesv", "generateverifier"],
    takes: "[circuit_final.zkey] [verifier.sol]",
  },
  "zkey export soliditycalldata": {
    also: ["zkesc", "generatecall"],
    takes: "[public.json] [proof.json]",
    flags: ["eip2537"],
  },
} satisfies Record<string, Syntax>;

export type Action = keyof typeof ACTIONS;

export interface ActionCall {
  readonly action: Action;
  /** Its arguments, with the defaults filled in. */
  readonly paths: string[];
  readonly flags: Flags<typeof FLAGS>;
}

interface Spelling {
  readonly action: Action;
  readonly parts: readonly string[];
}

const SYNTAX: Record<Action, Syntax> = ACTIONS;
const NAMES = Object.keys(ACTIONS) as Action[];
/** The longest come first, since one may start with another. */
const SPELLINGS: Spelling[] = NAMES
  .flatMap((action) =>
    [action, ...SYNTAX[action].also].map((name) => ({ action, parts: name.split(" ") }))
  )
  .sort((a, b) => b.parts.length - a.parts.length);
const OTHER_NAMES = NAMES.flatMap((action) => SYNTAX[action].also);
/** The first words of the longer actions. */
const GROUPS = SPELLINGS.filter(({ parts }) => parts.length > 1).map(({ parts }) => parts[0]);

/** snarkjs's other commands, by their first words or their short names. */
const OTHER_COMMANDS = new RegExp(
  "^(plonk|fflonk|file|zksnark|witness|print|" +
    "(pt|pk|ff)\\w{1,3}|zk(?!ey$)\\w{1,3}|rp|rej|wd|wv|fi|zs)$|^wtns debug$|" +
    "^powersoftau (export|challenge|import|beacon|convert|truncate|verify)$|" +
    "^r1cs (print|export)$|^zkey (bellman|import|export (bellman|json))$",
);

function usage(action: Action): string {
  const { also, takes } = SYNTAX[action];
  return `  groth16 ${action} ${takes}   (${also[0]})`;
}

export const USAGE = NAMES.map(usage).join("\n");

/** Whether snarkjs takes this first word without `groth16` before it. */
export function isSnarkjsCommand(word = ""): boolean {
  return [...OTHER_NAMES, ...GROUPS, "setup"].includes(word.toLowerCase()) ||
    otherCommandIn([word]) !== undefined;
}

function otherCommandIn(words: readonly string[]): string | undefined {
  return [1, 2, 3].map((count) => words.slice(0, count).join(" ").toLowerCase())
    .find((name) => OTHER_COMMANDS.test(name));
}

function unknown(words: readonly string[]): InputError {
  const other = otherCommandIn(words);
  if (other) {
    return new InputError(
      `"${other}" is a command of snarkjs that is not part of Kiln. Run it with snarkjs itself, ` +
        "or with Kiln's hybrid npm package, which hands it on",
    );
  }
  const choices = `the action must be one of ${NAMES.join(", ")}`;
  if (words.length === 0) return new InputError(choices);
  // The mistake is in the first word that no action has in that place.
  const right = Math.max(
    ...SPELLINGS.map(({ parts }) => parts.findIndex((part, i) => part !== words[i]?.toLowerCase())),
  );
  const found = words.slice(0, right + 1).join(" ");
  const hint = suggest(found, [...NAMES, ...OTHER_NAMES]);
  return new InputError(`${choices}, found "${found}"${hint}`);
}

function withDefaults(action: Action, given: readonly string[]): string[] {
  const takes = SYNTAX[action].takes.split(" ");
  const misuse = (fault: string): InputError =>
    new InputError(`${fault}; usage:\n${usage(action)}`);
  if (given.length > takes.length) {
    // It may be a word of the entropy, which no message may hold.
    const secret = SYNTAX[action].flags?.includes("entropy");
    throw misuse(
      secret
        ? "too many arguments; does a text lack its quotes?"
        : `unexpected argument "${given[takes.length]}"`,
    );
  }
  return takes.map((name, i) => {
    if (!given[i] && name.startsWith("<")) throw misuse(`${name} is missing`);
    return given[i] || name.slice(1, -1);
  });
}

function requireOwnFlags(action: Action, flags: ActionCall["flags"]): void {
  for (const name of Object.keys(FLAGS) as (keyof typeof FLAGS)[]) {
    const owners = NAMES.filter((each) => SYNTAX[each].flags?.includes(name));
    if (!flags[name] || owners.length === 0 || owners.includes(action)) continue;
    throw new InputError(`--${name} is for ${owners.join(" and ")}, and not for ${action}`);
  }
}

/** The action that `words` start with, and the words that spell it. */
export function spellingIn(words: readonly string[]): Spelling | undefined {
  return SPELLINGS.find(({ parts }) => parts.every((part, i) => part === words[i]?.toLowerCase()));
}

/** snarkjs takes these two flags with one dash or two, and by their first letters. */
export function inLongForm(argument: string): string {
  return argument.replace(/^--?n(ame)?(?==|$)/, "--name").replace(
    /^--?e(ntropy)?(?==|$)/,
    "--entropy",
  );
}

/** Reads what follows `groth16` on a command line. */
export function readCall(args: string[]): ActionCall {
  const { flags, positionals: words } = parseArguments(args.map(inLongForm), FLAGS, Infinity);
  const spelling = spellingIn(words);
  if (!spelling) throw unknown(words);
  const { action, parts } = spelling;
  requireOwnFlags(action, flags);
  return { action, paths: withDefaults(action, words.slice(parts.length)), flags };
}

/** What `--log` asks for. Standard output is kept for results. */
export function logOptions({ log }: ActionCall["flags"]): WitnessOptions {
  return log ? { onLog: tell } : {};
}
