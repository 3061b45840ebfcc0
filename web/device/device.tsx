import type { CheckFamily, DeviceReport } from "../../src/doctor/mod.ts";
import { Card, CopyButton, download, Facts, firstClick, Problems } from "../shared/controls.tsx";
import { duration, grouped } from "../shared/format.ts";
import { useModel, type ViewProps } from "../shared/model.ts";
import { type ComponentChildren, type JSX, useEffect, useState } from "../shared/preact.ts";
import { Examination, type Task } from "./examination.ts";
import { benchmarksText, checksText, markdownOf, trialText } from "./markdown.ts";

const FAMILIES: Readonly<Record<CheckFamily, string>> = {
  runtime: "Runtime",
  search: "Search",
  othello: "Othello",
  curves: "Curves",
  groth16: "Groth16",
  oracle: "Oracle",
};
const ALL = Object.keys(FAMILIES) as CheckFamily[];

/** So that a limit's long name can wrap. */
function inWords(name: string): string {
  return name.replace(/[A-Z](?=[a-z])/g, (letter) => ` ${letter.toLowerCase()}`);
}

function Adapter(
  { report: { adapter, software, features, limits, profile }, tuned }: {
    report: DeviceReport;
    tuned: boolean;
  },
): JSX.Element {
  const choices = Object.entries(profile!).flatMap(([section, value]): [string, string][] =>
    typeof value === "object"
      ? Object.entries(value).map(([key, each]) => [`${section}.${key}`, `${each}`])
      : [[section, `${value}`]]
  );
  return (
    <>
      <Facts
        rows={[
          ["Name", adapter === "unknown" ? "Not given by this browser" : adapter],
          ["Kind", software ? "Software: the kernels run on the CPU" : "GPU"],
          ["Profile", `${profile!.base}${tuned ? ", tuned" : ""}`],
        ]}
      />
      <details>
        <summary>Limits and features</summary>
        <Facts
          rows={Object.entries(limits).map(([name, value]) => [inWords(name), grouped(value)])}
        />
        <p class="muted">{features.join(", ")}</p>
      </details>
      <details>
        <summary>The profile's choices</summary>
        <Facts rows={choices} />
      </details>
    </>
  );
}

interface TaskProps {
  readonly examination: Examination;
  readonly task: Task;
  readonly title: string;
  readonly verb: string;
  readonly children: ComponentChildren;
  readonly summary?: string;
  /** Missing while there is nothing to start. */
  readonly start?: () => void;
}

function TaskCard(
  { examination, task, title, verb, summary, start, children }: TaskProps,
): JSX.Element {
  const { running, report, problems: { [task]: problem } } = examination;
  const own = running?.task === task ? running : undefined;
  const disabled = !own && (!!running || !report || !start);
  const button = (
    <button
      type="button"
      disabled={disabled}
      onClick={firstClick(() => own ? own.stop.abort() : start?.())}
    >
      {own ? "Stop" : verb}
    </button>
  );
  return (
    <Card title={title} action={button}>
      {children}
      <p class="row" role="status">
        {own
          ? (
            <>
              <progress aria-label={title} />
              <span class="muted">{task === "tune" ? "" : report?.running}</span>
            </>
          )
          : summary}
      </p>
      <Problems messages={[problem]} />
    </Card>
  );
}

export function View({ hasGpu }: ViewProps): JSX.Element {
  const examination = useModel(() => new Examination());
  const [only, setOnly] = useState(ALL);
  useEffect(() => void (hasGpu && examination.describe()), [hasGpu]);
  const { report, tuned, trials, problems, running } = examination;
  const { checks = [], benchmarks = [], problems: failedSteps = [] } = report ?? {};
  const toggle = (family: CheckFamily): void =>
    setOnly(ALL.filter((each) => only.includes(each) !== (each === family)));
  const save = (): void =>
    download(
      "kiln-report.json",
      `${JSON.stringify(examination.savedReport, null, 2)}\n`,
      "application/json",
    );
  const copy = (report || !running) && (
    <span class="row">
      <CopyButton text={() => markdownOf(examination)}>Copy as Markdown</CopyButton>
      {report && <button type="button" onClick={save}>Save as JSON</button>}
    </span>
  );

  return (
    <div class="stack narrow">
      <h1>This device</h1>
      <p class="lead">
        See whether Kiln's kernels are right on your GPU, and how fast. The report is yours to keep;
        nothing is sent.
      </p>
      <Card title="Adapter" action={copy}>
        {report
          ? <Adapter report={report} tuned={tuned} />
          : <p class="muted">{running ? "Opening the device…" : "No adapter."}</p>}
        <Problems messages={[problems.describe]} />
      </Card>
      <TaskCard
        examination={examination}
        task="check"
        title="Checks"
        verb="Run checks"
        summary={checksText(examination)}
        start={only.length > 0 ? () => examination.check(only) : undefined}
      >
        <p class="muted">
          Each kernel family answers questions whose answers are known. The first run compiles them
          all.
        </p>
        <fieldset class="row loose" aria-label="Families" disabled={!!running}>
          {ALL.map((family) => (
            <label class="row" key={family}>
              <input
                type="checkbox"
                checked={only.includes(family)}
                onChange={() => toggle(family)}
              />
              {FAMILIES[family]}
            </label>
          ))}
        </fieldset>
        <ul class="list">
          {checks.map(({ name, ok, error }) => (
            <li key={name}>
              <span
                class={ok ? "mark good" : "mark bad"}
                role="img"
                aria-label={ok ? "Passed" : "Failed"}
              >
                {ok ? "✓" : "✗"}
              </span>
              <span class="grow">{name}{error && `: ${error}`}</span>
            </li>
          ))}
        </ul>
      </TaskCard>
      <TaskCard
        examination={examination}
        task="benchmark"
        title="Benchmark"
        verb="Run benchmark"
        summary={benchmarksText(examination)}
        start={() => examination.benchmark()}
      >
        <p class="muted">
          The same seven pieces of work on every device, in a minute or two. Times are medians. The
          saved report also has the dearest kernels.
        </p>
        <ul class="list">
          {benchmarks.map(({ name, medianMs }) => (
            <li key={name}>
              <span class="grow">{name}</span>
              <b>{duration(medianMs)}</b>
            </li>
          ))}
        </ul>
        <Problems messages={failedSteps.map(({ step, error }) => `${step}: ${error}`)} />
      </TaskCard>
      <TaskCard
        examination={examination}
        task="tune"
        title="Tuning"
        verb="Tune"
        start={() => examination.tune()}
      >
        <p class="muted">
          Times variants of the proving and transformer kernels, and keeps the best in this browser.
          It takes a few minutes.
        </p>
        <ul class="list">
          {trials.map((trial, index) => (
            <li key={index}>
              <span class="grow">{trial.key} = {`${trial.value}`}</span>
              <span class="muted">{trialText(trial)}</span>
            </li>
          ))}
        </ul>
        {tuned && (
          <p>
            <button type="button" disabled={!!running} onClick={() => examination.forgetTuning()}>
              Forget the tuned profile
            </button>
          </p>
        )}
      </TaskCard>
    </div>
  );
}
