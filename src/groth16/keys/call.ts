/** What the calls that make keys have in common: their files, their options and their progress. */
import { messageOf, OutOfMemoryError } from "../../gpu/errors.ts";
import { required, type Rule, rule, type Rules } from "../../gpu/options.ts";
import {
  CALL_RULES,
  type CallOptions,
  heed,
  reporter,
  type StepCount,
} from "../../gpu/progress.ts";
import { type ByteSource, type NamedFile, sourceOf } from "../../io/sources.ts";

/** A file's bytes, or a source of them. Errors call a source by its `name`, if it has one. */
export type InputFile = Uint8Array | ByteSource & { readonly name?: string };

/** How far a stage has come. Each stage counts from zero, in a unit of its own. */
export interface KeyProgress extends StepCount {
  /** A few words for what is being made or checked. */
  readonly stage: string;
}

export function named(file: InputFile, role: string): NamedFile {
  return { file: sourceOf(file), name: "name" in file && file.name || role };
}

export const INPUT_FILE: Rule = /* @__PURE__ */ rule(
  "a Uint8Array or a ByteSource",
  (value) => value instanceof Uint8Array || typeof Object(value).read === "function",
);

export function inputRule(): Rule {
  return required(INPUT_FILE);
}

/** The rules for the options of a call that writes a file. */
export function writingRules(): Rules<CallOptions & { output: unknown }> {
  const isFile = (value: unknown): boolean =>
    ["append", "read"].every((method) => typeof Object(value)[method] === "function");
  return { ...CALL_RULES, output: required(rule("an OutputFile, such as a MemoryFile", isFile)) };
}

/** Reports progress, and throws if the call has been aborted. */
export type Step = (stage: string, done: number, total: number) => Promise<void>;

export function stepsOf(options: CallOptions<KeyProgress>): Step {
  const report = reporter(options);
  options.signal?.throwIfAborted();
  return async (stage, done, total) => {
    report({ stage, done, total });
    await heed(options.signal);
  };
}

/** Zeroed memory of the host's, for as many bytes as a file says. */
export function hostMemory(bytes: number, purpose: string): Uint8Array<ArrayBuffer> {
  try {
    return new Uint8Array(bytes);
  } catch (cause) {
    throw new OutOfMemoryError(
      `${purpose} takes ${Math.ceil(bytes / 2 ** 20)} MiB of the host's memory: ${
        messageOf(cause)
      }`,
      { cause },
    );
  }
}
