/** The `chaos` task. Its checks are those of tests/service/chaos.ts, and any that fails ends it with 1. */
import { integerFlag, parseArguments } from "../../tasks/lib/arguments.ts";
import { asksForHelp, reportFailure } from "../../tasks/lib/command.ts";
import { describeDevice } from "../../tasks/lib/device.ts";
import { quietenMesa } from "../../tasks/lib/environment.ts";
import { print, printJson, tell } from "../../tasks/lib/terminal.ts";
import { chaos } from "../../tests/service/chaos.ts";

const HELP = `Usage: chaos [--jobs N] [--seed N] [--json]

Proves N jobs (default 500) with three workers and a Redis of its own on loopback. Meanwhile it kills
and stops workers; loses, resets and fills their devices; and restarts, hangs, demotes and fills Redis,
in an order that the seed decides. Then it checks that each job has exactly one valid proof, and that
Redis holds no witness. KILN_TEST_REDIS names another server to run, such as valkey-server.`;

async function main(args: string[]): Promise<void> {
  if (args.some(asksForHelp)) return print(HELP);
  const { flags } = parseArguments(args, { jobs: "value", seed: "value", json: "switch" }, 0);
  const jobs = integerFlag("jobs", flags.jobs, [1, 10_000]) ?? 500;
  const seed = integerFlag("seed", flags.seed, [0, 2 ** 32 - 1]) ?? 1;
  quietenMesa();
  const { adapter } = await describeDevice();
  const start = performance.now();
  const result = await chaos({ jobs, seed, log: tell });
  const seconds = (performance.now() - start) / 1000;
  if (flags.json) return printJson({ adapter, ...result, seconds });
  const faults = Object.entries(result.faults).map(([kind, count]) => `${count} × ${kind}`);
  print(
    `${jobs} jobs, each with one valid proof, and no witness left, in ${seconds.toFixed(0)} s\n` +
      `Faults: ${faults.join(", ")}\n` +
      `Jobs taken from a silent worker: ${result.reassigned}\nAdapter: ${adapter}`,
  );
}

await main(Deno.args).catch((error: unknown) => Deno.exit(reportFailure(error)));
