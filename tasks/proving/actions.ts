/** The actions of the `groth16` command, with snarkjs's names and default files. */
import { InputError } from "../../src/gpu/errors.ts";
import { suggest } from "../../src/io/input_errors.ts";

const ACTIONS = {
  "prove": ["g16p", "circuit_final.zkey witness.wtns proof.json public.json"],
  "fullprove": ["g16f", "input.json circuit.wasm circuit_final.zkey proof.json public.json"],
  "verify": ["g16v", "verification_key.json public.json proof.json"],
  "wtns calculate": ["wc", "circuit.wasm input.json witness.wtns"],
  "zkey export verificationkey": ["zkev", "circuit_final.zkey verification_key.json"],
  "zkey export soliditycalldata": ["zkesc", "public.json proof.json"],
} as const;

export type Action = keyof typeof ACTIONS;

const NAMES = Object.keys(ACTIONS) as Action[];
const SHORT_NAMES: string[] = NAMES.map((action) => ACTIONS[action][0]);

function usage(action: Action): string {
  const [short, files] = ACTIONS[action];
  return `  groth16 ${action} [${files.replaceAll(" ", "] [")}]   (${short})`;
}

export const USAGE = NAMES.map(usage).join("\n");

/** Whether snarkjs takes this first word without `groth16` before it. */
export function isSnarkjsCommand(word: string | undefined): boolean {
  return [...SHORT_NAMES, "wtns", "zkey"].includes(word?.toLowerCase() ?? "");
}

function unknown([word]: readonly string[]): InputError {
  const choices = `the action must be one of ${NAMES.join(", ")}`;
  if (word === undefined) return new InputError(choices);
  const hint = suggest(word, [...NAMES, ...SHORT_NAMES]) ||
    "; snarkjs's other commands are not part of Kiln";
  return new InputError(`${choices}, found "${word}"${hint}`);
}

/** The action that `words` start with, and its files with the defaults filled in. */
export function readAction(words: readonly string[]): { action: Action; paths: string[] } {
  for (const action of NAMES) {
    const [short, files] = ACTIONS[action];
    const spelling = [[short], action.split(" ")]
      .find((parts) => parts.every((part, i) => part === words[i]?.toLowerCase()));
    if (!spelling) continue;
    const [given, defaults] = [words.slice(spelling.length), files.split(" ")];
    if (given.length <= defaults.length) {
      return { action, paths: defaults.map((name, i) => given[i] || name) };
    }
    throw new InputError(
      `unexpected argument "${given[defaults.length]}"; usage:\n${usage(action)}`,
    );
  }
  throw unknown(words);
}
