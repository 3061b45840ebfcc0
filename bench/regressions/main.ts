/** The `bench:regressions` task. */
import { InputError } from "../../src/gpu/errors.ts";
import { parseArguments } from "../../tasks/lib/arguments.ts";
import { asksForHelp, enterUsersFolder, reportFailure } from "../../tasks/lib/command.ts";
import { print } from "../../tasks/lib/terminal.ts";
import { CONTENTS } from "./catalogue.ts";
import { compareWith } from "./compare.ts";
import { LEAST_ROUNDS, LIMIT, MOST_ROUNDS } from "./verdict.ts";

const HELP = `Usage: bench:regressions RELEASE [WORK]…

Times this checkout in turn with RELEASE, which is a checkout's folder or a git commit, and exits
with 1 if any work takes over ${LIMIT} times as long. Each has ${LEAST_ROUNDS} rounds, and up to ${MOST_ROUNDS} while noise leaves
that in doubt. Work that the release does not have is listed as new.

WORK is a family or one of its members; by default all are timed:
${CONTENTS}`;

async function main(args: string[]): Promise<number> {
  if (args.some(asksForHelp)) {
    print(HELP);
    return 0;
  }
  const { positionals: [release, ...words] } = parseArguments(args, {}, Infinity);
  if (!release) throw new InputError("name a release, as a folder or a commit; see --help");
  return await compareWith(release, words);
}

Deno.exitCode = await main(enterUsersFolder(Deno.args)).catch(reportFailure);
