/** For a test of a time limit, which something else must stay within. */

class LimitHit extends Error {}

/**
 * Runs the test with a limit of a second, and again with a longer one if `requireInTime` or `inTime`
 * finds that it was hit, so that a slow machine only takes longer. Any other failure stands.
 */
export async function withGrowingLimit(test: (seconds: number) => Promise<void>) {
  for (const seconds of [1, 5]) {
    try {
      return await test(seconds);
    } catch (error) {
      if (!(error instanceof LimitHit)) throw error;
      console.log(`With a limit of ${seconds} s: ${error.message}`);
    }
  }
  await test(25);
}

/** `reports` are the errors or log lines of what should be in time, and `sign` marks one that was not. */
export function requireInTime(sign: RegExp, reports: readonly unknown[]) {
  const late = reports.map(String).find((report) => sign.test(report));
  if (late) throw new LimitHit(late);
}

/** The same for work that rejects when it is late. */
export async function inTime<T>(sign: RegExp, work: Promise<T>) {
  try {
    return await work;
  } catch (error) {
    requireInTime(sign, [error]);
    throw error;
  }
}
