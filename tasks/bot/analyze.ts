/** `analyze --game`. */
import { GpuError, InputError } from "../../src/gpu/errors.ts";
import { within } from "../../src/io/input_errors.ts";
import { analyse, type Analysis } from "../../src/learning/analysis.ts";
import { MAX_ACTION_FILE_BYTES, readActionLines } from "../../src/search/play/action_lines.ts";
import { loadGame } from "../../src/workloads/game_key.ts";
import { files, readText } from "../../src/workloads/host/files.ts";
import { loadNetwork } from "../../src/workloads/network_file.ts";
import type { Flags } from "../lib/arguments.ts";
import { openGpu } from "../lib/device.ts";
import { catchInterrupt } from "../lib/environment.ts";
import { grouped } from "../lib/format.ts";
import { print, printJson, ProgressDisplay, tellErrors } from "../lib/terminal.ts";
import { type BOT_FLAGS, simulationsFlag } from "./flags.ts";
import { analysisText } from "./text.ts";

export async function analyzeGame(
  flags: Flags<typeof BOT_FLAGS> & { readonly json: boolean },
  [file, ...others]: readonly string[],
): Promise<number> {
  const simulations = simulationsFlag(flags);
  if (file === undefined || others.length > 0) {
    throw new InputError("with --game, expected one file, with a position on each line");
  }
  const game = await loadGame(flags.game!, files);
  const text = await readText(file, MAX_ACTION_FILE_BYTES);
  const lines = await within(file, () => readActionLines(text));

  using gpu = await openGpu();
  using network = await loadNetwork({ gpu, files }, game, flags.model);
  using interrupt = catchInterrupt();
  const { signal } = interrupt;
  const positions: Analysis[] = [];
  const errors: string[] = [];
  let done = 0;
  let failure: GpuError | undefined;
  try {
    using progress = new ProgressDisplay();
    const showProgress = (): void =>
      progress.status(`${grouped(done)} of ${grouped(lines.length)} positions`);
    showProgress();
    for await (const batch of analyse(gpu, game, { lines, network, simulations, signal })) {
      progress[Symbol.dispose]();
      if (flags.json) positions.push(...batch);
      else print(batch.map((each) => analysisText(game, each)).join("\n"));
      for (const { line, error } of batch) {
        if (error) errors.push(`${file}: line ${line}: ${error}`);
      }
      done += batch.length;
      showProgress();
    }
  } catch (error) {
    // The batches before this one may have taken hours, and are still to be written.
    if (error instanceof GpuError && done > 0) failure = error;
    else if (!signal.aborted || error !== signal.reason) throw error;
  }

  tellErrors(errors);
  const adapter = gpu.adapter.name;
  if (!flags.json) print(`Adapter: ${adapter}`);
  else printJson({ adapter, simulations, positions, errors, interrupted: done < lines.length });
  if (failure) throw failure;
  return errors.length > 0 ? 2 : 0;
}
