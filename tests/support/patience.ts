/**
 * For a test of a time limit, which something else must stay within. It runs with a limit of a
 * second, and again with a longer one if it fails, so that a slow machine only takes longer.
 */
export async function withGrowingLimit(test: (seconds: number) => Promise<void>) {
  for (const seconds of [1, 5]) {
    try {
      return await test(seconds);
    } catch (error) {
      console.log(`With a limit of ${seconds} s: ${error}`);
    }
  }
  await test(25);
}
