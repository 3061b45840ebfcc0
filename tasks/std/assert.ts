/** The part of `@std/assert` that the tests use, over `node:assert`. */
import strict from "node:assert/strict";

// Constructor parameters are contravariant, so `never` accepts every error class.
type ErrorClass<E> = abstract new (...args: never[]) => E;

export function assert(condition: unknown, message?: string): asserts condition {
  strict.ok(condition, message ?? "expected a true condition");
}

export function assertEquals<T>(actual: T, expected: T, message?: string): void {
  if (message === undefined) strict.deepEqual(actual, expected);
  else strict.deepEqual(actual, expected, message);
}

export function assertNotEquals<T>(actual: T, expected: T): void {
  strict.notDeepEqual(actual, expected);
}

export function assertAlmostEquals(actual: number, expected: number, tolerance: number): void {
  assert(Math.abs(actual - expected) <= tolerance, `${actual} is not ${expected} ± ${tolerance}`);
}

export function assertMatch(actual: string, expected: RegExp): void {
  strict.match(actual, expected);
}

export function assertStringIncludes(actual: string, expected: string): void {
  assert(actual.includes(expected), `expected "${actual}" to include "${expected}"`);
}

function matchError<E extends Error>(error: unknown, type: ErrorClass<E>, text = ""): E {
  assert(error instanceof type, `expected ${type.name}, found ${error}`);
  assertStringIncludes(error.message, text);
  return error;
}

export function assertThrows<E extends Error>(
  action: () => unknown,
  type: ErrorClass<E>,
  text?: string,
): E {
  try {
    action();
  } catch (error) {
    return matchError(error, type, text);
  }
  strict.fail(`expected ${type.name}, but nothing was thrown`);
}

export function assertRejects<E extends Error>(
  action: () => PromiseLike<unknown>,
  type: ErrorClass<E>,
  text?: string,
): Promise<E> {
  return Promise.resolve(action()).then(
    () => strict.fail(`expected ${type.name}, but the promise resolved`),
    (error: unknown) => matchError(error, type, text),
  );
}
