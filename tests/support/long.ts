/** Which tests run. `test:all` sets KILN_TESTS to "all"; the rest is the quick suite. */

export const ALL_TESTS = Deno.env.get("KILN_TESTS") === "all";

/** A test that is slow, or needs a program besides Deno and Redis. Its name ends in "(long)". */
export function longTest(name: string, fn: (context: Deno.TestContext) => unknown) {
  Deno.test({ name: `${name} (long)`, ignore: !ALL_TESTS, fn: fn as () => void });
}
