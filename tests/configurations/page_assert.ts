/** The part of `node:assert/strict` that tasks/std/assert.ts calls, for a page. */

function same(a: unknown, b: unknown): boolean {
  if (typeof a !== "object" || typeof b !== "object" || !a || !b) return Object.is(a, b);
  if (Object.getPrototypeOf(a) !== Object.getPrototypeOf(b)) return false;
  if (a instanceof ArrayBuffer) return same(new Uint8Array(a), new Uint8Array(b as ArrayBuffer));
  const partsOf = (value: object): unknown[] =>
    Symbol.iterator in value
      ? [...value as Iterable<unknown>]
      : Object.entries(value).sort(([x], [y]) => x < y ? -1 : 1);
  const [left, right] = [partsOf(a), partsOf(b)];
  return left.length === right.length && left.every((part, i) => same(part, right[i]));
}

function shown(value: unknown) {
  return JSON.stringify(value, (_, each) => typeof each === "bigint" ? `${each}n` : each)?.slice(
    0,
    500,
  );
}

function fail(message: string): never {
  throw new Error(message);
}

export default {
  fail,
  ok: (condition: unknown, message: string) => condition || fail(message),
  match: (text: string, pattern: RegExp) => pattern.test(text) || fail(`${text} lacks ${pattern}`),
  deepEqual: (a: unknown, b: unknown, message = "") =>
    same(a, b) || fail(`${message} expected ${shown(b)}, found ${shown(a)}`),
  notDeepEqual: (a: unknown, b: unknown) => !same(a, b) || fail(`both are ${shown(a)}`),
};
