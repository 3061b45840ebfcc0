/** How long a witness generator may run, and how much memory it may take. */
import { InputError } from "../../gpu/errors.ts";
import { type Rule, table, whole } from "../../gpu/options.ts";
import type { KeyHeader } from "../formats/zkey.ts";

/** Limits on one run of a witness generator. Past either, that run fails with an `InputError`. */
export interface WitnessLimits {
  /**
   * The time.
   *
   * @default 60, and one more for every 10,000 of the key's variables
   */
  readonly seconds?: number;
  /**
   * The memory. WebAssembly itself stops at 4 GiB.
   *
   * @default 1 GiB, and 2 KiB more for each variable
   */
  readonly memoryBytes?: number;
}

export const MAX_WITNESS_SECONDS = 86_400;
export const MAX_WITNESS_MEMORY_BYTES = 2 ** 32;

export const WITNESS_LIMITS: Rule = table<WitnessLimits>({
  seconds: whole(1, MAX_WITNESS_SECONDS),
  memoryBytes: whole(0, MAX_WITNESS_MEMORY_BYTES),
});

export function limitsFor({ variables }: KeyHeader, given: WitnessLimits): Required<WitnessLimits> {
  const {
    seconds = 60 + Math.floor(variables / 10_000),
    memoryBytes = Math.min(2 ** 30 + 2048 * variables, MAX_WITNESS_MEMORY_BYTES),
  } = given;
  return { seconds, memoryBytes };
}

export function tooSlow(seconds: number): InputError {
  return new InputError(`the witness generator was stopped at its time limit of ${seconds} s`);
}

/** What is used of `node:vm`. */
interface Vm {
  createContext(globals: object): object;
  runInContext(code: string, context: object, options: object): unknown;
}

interface Host {
  readonly process?: { getBuiltinModule?(name: "node:vm"): Vm };
}

/**
 * Whether `node:vm` is there to interrupt a script, as in Deno and in Node from 20.16. Deno has no
 * other way to stop one: a Worker that it terminates runs on until it returns. A browser can only
 * terminate the Worker.
 */
export function canInterrupt(): boolean {
  return (globalThis as Host).process?.getBuiltinModule !== undefined;
}

const sandbox: { action?: () => unknown } = {};
let context: object | undefined;

/** Runs `action`, and where {@linkcode canInterrupt}, stops it after `seconds`. */
export function withinTime<T>(seconds: number | undefined, action: () => T): T {
  const vm = seconds && (globalThis as Host).process?.getBuiltinModule?.("node:vm");
  if (!vm) return action();
  sandbox.action = action;
  try {
    const options = { timeout: 1000 * seconds, displayErrors: false };
    return vm.runInContext("action()", context ??= vm.createContext(sandbox), options) as T;
  } catch (error) {
    throw Object(error).code === "ERR_SCRIPT_EXECUTION_TIMEOUT" ? tooSlow(seconds) : error;
  } finally {
    sandbox.action = undefined;
  }
}
