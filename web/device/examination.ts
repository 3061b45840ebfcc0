/** The state of the view of this device. */
import type { CheckFamily, DeviceReport, TuningTrial } from "../../src/doctor/mod.ts";
import { WorkerPool } from "../../src/runtime/mod.ts";
import { messageOf } from "../shared/format.ts";
import { Model } from "../shared/model.ts";
import { loadTuned, storeTuned } from "../shared/tuned.ts";
import type { DeviceCalls, DeviceEvents, Parts, Totals } from "./device_worker.ts";

export type Task = "describe" | "check" | "benchmark" | "tune";
type Work = (worker: WorkerPool<DeviceCalls>, options: { signal: AbortSignal }) => Promise<unknown>;

const DESCRIPTION: Parts = { only: [], benchmarks: false };

export class Examination extends Model {
  report: DeviceReport | undefined;
  totals: Totals | undefined;
  /** Whether the report's profile is the one that tuning left. */
  tuned = false;
  trials: TuningTrial[] = [];
  /** Why a task did not finish. */
  problems: Partial<Record<Task, string>> = {};
  /** One task runs at a time, so that none disturbs another's times. */
  running: { readonly task: Task; readonly stop: AbortController } | undefined;

  /** The report to save, with the failures that kept the Worker from writing them into it. */
  get savedReport(): DeviceReport | undefined {
    const { report } = this;
    const failures = Object.entries(this.problems).map(([step, error]) => ({ step, error }));
    return report && { ...report, problems: [...report.problems, ...failures] };
  }

  describe(): Promise<void> {
    return this.#add("describe", DESCRIPTION);
  }

  check(only: CheckFamily[]): Promise<void> {
    return this.#add("check", { only, benchmarks: false });
  }

  benchmark(): Promise<void> {
    return this.#add("benchmark", { only: [] });
  }

  tune(): Promise<void> {
    this.trials = [];
    return this.#run("tune", async (worker, options) => {
      await this.#useProfile(await worker.call("tune", undefined, options), worker);
    });
  }

  forgetTuning(): Promise<void> {
    this.trials = [];
    return this.#run("tune", (worker) => this.#useProfile(null, worker));
  }

  /** Earlier checks and times were another profile's, and must not be reported under this one. */
  async #useProfile(tuned: string | null, worker: WorkerPool<DeviceCalls>): Promise<void> {
    storeTuned(tuned);
    const earlier = this.report;
    this.tuned = await worker.call("report", { stored: tuned, ...DESCRIPTION });
    if (JSON.stringify(this.report?.profile) === JSON.stringify(earlier?.profile)) {
      this.report = earlier;
    } else this.problems = {};
  }

  #add(task: Task, parts: Parts): Promise<void> {
    return this.#run(task, async (worker, options) => {
      const request = { stored: loadTuned(), earlier: this.report, ...parts };
      this.tuned = await worker.call("report", request, options);
    });
  }

  async #run(task: Task, work: Work): Promise<void> {
    const running = this.running = { task, stop: new AbortController() };
    const { signal } = running.stop;
    const showing = <T>(update: (value: T) => unknown) => (value: T): void => {
      update(value);
      this.changed();
    };
    const host: DeviceEvents = {
      reported: showing(({ report, totals }) => Object.assign(this, { report, totals })),
      tried: showing((trial) => this.trials.push(trial)),
    };
    using worker = new WorkerPool<DeviceCalls>(new URL("./device_worker.ts", import.meta.url), {
      host,
    });
    delete this.problems[task];
    this.changed();
    await work(worker, { signal }).catch((error) => {
      this.problems[task] = signal.aborted ? "Stopped before the end." : messageOf(error);
    });
    this.running = undefined;
    this.changed();
  }
}
