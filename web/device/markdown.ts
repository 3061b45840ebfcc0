/** Everything that is known of the device, for a bug report. */
import type { TuningTrial } from "../../src/doctor/mod.ts";
import { duration } from "../shared/format.ts";
import type { Examination } from "./examination.ts";

export function trialText({ ratio, kept, error }: TuningTrial): string {
  return ratio === null
    ? `failed: ${error}`
    : `${ratio.toFixed(2)} of the time${kept ? ", kept" : ""}`;
}

/** Drivers' names and messages stay text. */
function escaped(text: string): string {
  return text.replace(/[\\|`*_<>[\]&@#]/g, "\\$&").replace(/\s+/g, " ");
}

function table(headings: string[], rows: string[][]): string {
  const line = (cells: string[]): string => `| ${cells.join(" | ")} |`;
  const body = rows.map((row) => row.map(escaped));
  return rows.length === 0
    ? ""
    : [headings, headings.map(() => "---"), ...body].map(line).join("\n");
}

export function markdownOf(
  { report, tuned, trials, problems }: Examination,
): string {
  const { adapter, software, runtime, features, limits, profile, checks, benchmarks } = report!;
  return [
    `### Kiln on ${escaped(adapter!)}${software ? " (software)" : ""}`,
    table(["Device", "Value"], [
      ["Browser", runtime],
      ["Features", features.join(", ")],
      ...Object.entries(limits).map(([name, value]) => [name, `${value}`]),
    ]),
    `Profile${tuned ? ", tuned" : ""}: \`${JSON.stringify(profile)}\``,
    table(
      ["Check", "Result"],
      checks.map(({ name, error }) => [name, error ? `FAILED: ${error}` : "ok"]),
    ),
    table(
      ["Benchmark", "Median", "Runs", "Set-up"],
      benchmarks.map((
        { name, medianMs, runs, setupMs },
      ) => [name, duration(medianMs), `${runs}`, duration(setupMs)]),
    ),
    table(
      ["Tuning", "Result"],
      trials.map((trial) => [`${trial.key} = ${trial.value}`, trialText(trial)]),
    ),
    table(["Unfinished", "Reason"], [
      ...report!.problems.map(({ step, error }) => [step, error]),
      ...Object.entries(problems),
    ]),
  ].filter(Boolean).join("\n\n") + "\n";
}
