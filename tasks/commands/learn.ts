import { join } from "node:path";
import { InputError } from "../../src/gpu/errors.ts";
import { files } from "../../src/workloads/host/files.ts";
import { learn, type LearningResult } from "../../src/workloads/learn.ts";
import { parseArguments } from "../lib/arguments.ts";
import { openGpu } from "../lib/device.ts";
import { catchInterrupt } from "../lib/environment.ts";
import { splitSetting, validateSettings } from "../lib/settings.ts";
import { print, printJson, ProgressDisplay } from "../lib/terminal.ts";
import { page } from "../report/page.ts";
import { learningSections, view } from "../views/learn.ts";

export const help = `Usage: learn --game GAME [OPTIONS]

Teaches a small network a game by self-play, all on the device. The best network so far is always
FOLDER/model.safetensors, for analyze, play, match and web. FOLDER/report.html draws the run.

  --game GAME       othello, connect_four, gomoku, 2048, or the path of a module with an observation
  --minutes N       how long to learn in all, without compilation; by default 10
  --folder FOLDER   by default learned. The same command goes on from the checkpoint there
  --set KEY=VALUE   any key of the learn workload, as in --set width=128; may be repeated
  --json            print the result as one JSON object

Ctrl-C or SIGTERM saves a checkpoint and ends the run. A kill loses about half a minute.

Without --game it teaches the transformer oracle Connect Four, with examples/train_oracle.py, in a
new or empty folder:

  --python PROGRAM  an interpreter that has PyTorch and safetensors; by default python3`;

const FLAGS = {
  game: "value",
  minutes: "value",
  folder: "value",
  set: "values",
  python: "value",
  json: "switch",
} as const;

export async function main(args: string[]): Promise<number> {
  const { flags: { game, folder, set, python, json, ...flags } } = parseArguments(args, FLAGS, 0);
  const minutes = Number(flags.minutes ?? 10);
  if (!(minutes > 0)) throw new InputError(`--minutes must be above 0, found "${flags.minutes}"`);
  if (game === undefined) {
    if (set.length > 0) throw new InputError("--set needs --game");
    const { learnWithPython } = await import("../learning/with_python.ts");
    return await learnWithPython({ folder, python, minutes, json });
  }
  if (python !== undefined) throw new InputError("--game needs no Python; leave out --python");
  const config = validateSettings(learn.schema, {
    keys: { game, folder, minutes },
    changes: set.map(splitSetting),
  });

  using gpu = await openGpu();
  using interrupt = catchInterrupt();
  const { signal } = interrupt;
  let result: LearningResult;
  {
    using progress = new ProgressDisplay();
    result = await learn.run(config, { gpu, files, progress, signal });
  }
  const [adapter, report] = [gpu.adapter.name, join(config.folder, "report.html")];
  if (json) {
    printJson({ workload: "learn", adapter, ...result, report, interrupted: signal.aborted });
  } else print(`${view.summary(result)}\nThe curves are in ${report}.\nAdapter: ${adapter}`);
  await files.write(
    report,
    page({ title: "learning", source: game, adapter }, learningSections(result)),
  );
  return 0;
}
