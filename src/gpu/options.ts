/** How every call checks its options: with a table that has a rule for each key. */
import { InputError, messageOf } from "./errors.ts";
import { nearest, suggest } from "./spelling.ts";

/** Gives the value to use, or throws an {@linkcode InputError} that calls it `name`. */
export type Rule = (value: unknown, name: string) => unknown;
export type Rules<Options> = { readonly [Key in keyof Options]-?: Rule };

/** Real keys that are near misses of another call's, where one object may be given to both. */
const LOOKALIKES = ["onStage", "onStart", "entropy", "entry"];

const requiredRules = new WeakSet<Rule>();

function shown(value: unknown): string {
  if (typeof value === "string") return `"${value.slice(0, 40)}"`;
  if (typeof value === "function") return "a function";
  if (typeof value !== "object" || value === null) return String(value);
  return Array.isArray(value) ? "a list" : "an object";
}

export function rule(expected: string, allows: (value: unknown) => boolean): Rule {
  return (value, name) => {
    if (allows(value)) return value;
    throw new InputError(`${name} must be ${expected}, found ${shown(value)}`);
  };
}

function isWithin(value: unknown, min: number, max: number): value is number {
  return typeof value === "number" && value >= min && value <= max;
}

export function between(min: number, max: number): Rule {
  const expected = max === Infinity ? `${min} or more` : `from ${min} to ${max}`;
  return rule(expected, (value) => isWithin(value, min, max));
}

export function whole(min: number, max: number = Number.MAX_SAFE_INTEGER): Rule {
  const allows = (value: unknown): boolean => isWithin(value, min, max) && Number.isInteger(value);
  return rule(`a whole number from ${min} to ${max}`, allows);
}

export function powerOfTwo(min: number, max: number): Rule {
  const allows = (value: unknown): boolean =>
    isWithin(value, min, max) && 2 ** Math.round(Math.log2(value)) === value;
  return rule(`a power of two from ${min} to ${max}`, allows);
}

export function among(...choices: readonly unknown[]): Rule {
  return (value, name) => {
    if (choices.includes(value)) return value;
    const words = choices.filter((choice) => typeof choice === "string");
    const hint = typeof value === "string" ? suggest(value, words) : "";
    throw new InputError(
      `${name} must be one of ${choices.join(", ")}, found ${shown(value)}${hint}`,
    );
  };
}

export const FLAG: Rule = rule("true or false", (value) => typeof value === "boolean");
export const CALLBACK: Rule = rule("a function", (value) => typeof value === "function");
export const SIGNAL: Rule = rule("an AbortSignal", (value) => "aborted" in Object(value));
export const TEXT: Rule = rule("a string", (value) => typeof value === "string");
export const OBJECT: Rule = rule("an object", (value) => Object(value) === value);
export const TRACE: Rule = rule("a Trace", (value) => typeof Object(value).add === "function");
export const MODULE_URL: Rule = rule(
  "a URL or a string",
  (value) => typeof value === "string" || value instanceof URL,
);
/** For a value that can be checked only beside others, where it is used. */
export const CHECKED_IN_USE: Rule = (value) => value;

/** For a key that a related call has, and that this one would have to ignore. */
export function refused(reason: string): Rule {
  return (_, name) => {
    throw new InputError(`${name} ${reason}`);
  };
}

/** For a key that has no default. */
export function required(check: Rule): Rule {
  const own: Rule = (value, name) => check(value, name);
  requiredRules.add(own);
  return own;
}

/** For a value that may hold a password, and so is left out of the message. */
export function secret(check: Rule): Rule {
  return (value, name) => {
    try {
      return check(value, name);
    } catch (error) {
      throw new InputError(messageOf(error).replace(/, found .*/s, ""));
    }
  };
}

export function listOf(check: Rule): Rule {
  const list = rule("a list", Array.isArray);
  return (value, name) =>
    Array.from(list(value, name) as unknown[], (item, index) => check(item, `${name}[${index}]`));
}

export function table<Options>(rules: Rules<Options>): Rule {
  return (value, name) => checked(value, rules, { name, prefix: `${name}.` });
}

/** A table that is data, and so has no reason to hold keys that are not its own. */
export function closedTable<Options>(rules: Rules<Options>): Rule {
  return (value, name) => {
    const keys = Object.keys(rules);
    const stray = keysOf(value, name).find((key) => !keys.includes(key));
    if (stray === undefined) return table(rules)(value, name);
    const hint = suggest(stray, keys) || `; its keys are ${keys.join(", ")}`;
    throw new InputError(`${name} has no key ${shown(stray)}${hint}`);
  };
}

function keysOf(value: unknown, name: string): string[] {
  if (typeof value === "object" && value !== null && !Array.isArray(value)) {
    return Object.keys(value);
  }
  throw new InputError(`${name} must be an object, found ${shown(value)}`);
}

function checked(
  options: unknown,
  rules: Readonly<Record<string, Rule>>,
  { name, prefix }: { name: string; prefix: string },
): object {
  for (const key of keysOf(options, name)) {
    if (Object.hasOwn(rules, key) || LOOKALIKES.includes(key)) continue;
    // Programs pass on objects that have other keys too, so only a slip of the pen is refused.
    const meant = nearest(key, Object.keys(rules), key.length > 5 ? 3 : 2);
    if (meant === undefined) continue;
    throw new InputError(`there is no option "${prefix}${key}"; did you mean "${prefix}${meant}"?`);
  }
  return Object.fromEntries(
    Object.entries(rules).flatMap(([key, check]) => {
      const value: unknown = Reflect.get(options as object, key);
      const absent = (value === undefined || value === null) && !requiredRules.has(check);
      return absent ? [] : [[key, check(value, prefix + key)]];
    }),
  );
}

/** The options that have rules, and are neither `undefined` nor `null`. With none given it is empty. */
export function checkOptions<Options extends object>(
  options: Options | null | undefined,
  rules: Rules<NoInfer<Options>>,
): Options {
  return checked(options ?? {}, rules, { name: "the options", prefix: "" }) as Options;
}
