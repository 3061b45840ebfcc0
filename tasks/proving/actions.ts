/** The actions of the `groth16` command, with snarkjs's names and default files. */
import { InputError } from "../../src/gpu/errors.ts";
import { suggest } from "../../src/io/input_errors.ts";

const ACTIONS = {
  "prove": ["g16p zpw", "circuit_final.zkey witness.wtns proof.json public.json"],
  "fullprove": ["g16f g16i", "input.json circuit.wasm circuit_final.zkey proof.json public.json"],
  "verify": ["g16v", "verification_key.json public.json proof.json"],
  "wtns calculate": ["wc calculatewitness", "circuit.wasm input.json witness.wtns"],
  "wtns export json": ["wej", "witness.wtns witness.json"],
  "zkey export verificationkey": ["zkev", "circuit_final.zkey verification_key.json"],
  "zkey export soliditycalldata": ["zkesc generatecall", "public.json proof.json"],
} as const;

export type Action = keyof typeof ACTIONS;

const NAMES = Object.keys(ACTIONS) as Action[];
const SHORT_NAMES: string[] = NAMES.flatMap((action) => ACTIONS[action][0].split(" "));

/** snarkjs's other commands, by their first words or their short names. */
const OTHER_COMMANDS = new RegExp(
  "^(powersoftau|r1cs|plonk|fflonk|file|zksnark|witness|setup|info|print|generateverifier|" +
    "(pt|zk|pk|ff)\\w{1,3}|ri|rp|rej|wd|wchk|wv|g16s|fi|zs)$|^wtns (debug|check)$|" +
    "^zkey (contribute|bellman|import|beacon|verify|new|export (bellman|json|solidityverifier))$",
);

function usage(action: Action): string {
  const [short, files] = ACTIONS[action];
  return `  groth16 ${action} [${files.replaceAll(" ", "] [")}]   (${short.split(" ")[0]})`;
}

export const USAGE = NAMES.map(usage).join("\n");

/** Whether snarkjs takes this first word without `groth16` before it. */
export function isSnarkjsCommand(word: string | undefined): boolean {
  return [...SHORT_NAMES, "wtns", "zkey"].includes(word?.toLowerCase() ?? "") ||
    otherCommandIn([word ?? ""]) !== undefined;
}

function otherCommandIn(words: readonly string[]): string | undefined {
  return [1, 2, 3].map((count) => words.slice(0, count).join(" ").toLowerCase())
    .find((name) => name !== "zkey" && OTHER_COMMANDS.test(name));
}

function unknown(words: readonly string[]): InputError {
  const other = otherCommandIn(words);
  if (other) {
    return new InputError(
      `"${other}" is a command of snarkjs that is not part of Kiln. Run it with snarkjs itself, ` +
        "or with Kiln's hybrid npm package, which hands it on",
    );
  }
  // The first word of a longer action is right, so the mistake is in what follows it.
  const word = /^(wtns|zkey)$/i.test(words[0])
    ? words.slice(0, words[1] === "export" ? 3 : 2).join(" ")
    : words[0];
  const choices = `the action must be one of ${NAMES.join(", ")}`;
  if (word === undefined) return new InputError(choices);
  const hint = suggest(word, [...NAMES, ...SHORT_NAMES]);
  return new InputError(`${choices}, found "${word}"${hint}`);
}

/** The action that `words` start with, and its files with the defaults filled in. */
export function readAction(words: readonly string[]): { action: Action; paths: string[] } {
  for (const action of NAMES) {
    const [short, files] = ACTIONS[action];
    const spelling = [...short.split(" ").map((name) => [name]), action.split(" ")]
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
