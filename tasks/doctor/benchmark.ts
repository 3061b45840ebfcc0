/** `doctor --benchmark`: a device's report, kept in a file as it grows. */
import { cpus } from "node:os";
import {
  blankReport,
  type DeviceReport,
  reportDevice,
  withoutPaths,
} from "../../src/doctor/report_device.ts";
import { messageOf } from "../../src/gpu/errors.ts";
import type { Gpu } from "../../src/gpu/gpu.ts";
import { files } from "../../src/workloads/host/files.ts";
import { duration, grouped, percent, withTails } from "../lib/format.ts";
import { ask } from "./programs.ts";

const OPENING = "opening the device";

/** What the command knows and a page does not. */
async function hostFacts(): Promise<Pick<DeviceReport, "runtime"> & Record<string, unknown>> {
  const gitFolder = `${import.meta.dirname}/../../.git`;
  const git = await ask("git", { args: ["--git-dir", gitFolder, "rev-parse", "--short", "HEAD"] });
  const mayAsk = Deno.permissions.querySync({ name: "sys", kind: "cpus" }).state === "granted";
  return {
    runtime: `Deno ${Deno.version.deno} on ${Deno.build.target}`,
    commit: git.ok ? git.text : null,
    processor: mayAsk ? `${cpus()[0]?.model}, ${navigator.hardwareConcurrency} threads` : null,
  };
}

export class ReportFile {
  private constructor(private readonly path: string, private report: DeviceReport) {}

  /** Writes the file at once, so that a path that will not do wastes no time. */
  static async start(path: string): Promise<ReportFile> {
    const file = new ReportFile(path, { ...blankReport(), ...await hostFacts() });
    await file.#update({ running: OPENING });
    return file;
  }

  /** A device that does not open is worth a report too. */
  async opened(opening: Promise<Gpu>): Promise<Gpu> {
    try {
      return await opening;
    } catch (error) {
      const problems = [{ step: OPENING, error: withoutPaths(messageOf(error)) }];
      await this.#update({ running: null, problems });
      throw error;
    }
  }

  fill(
    gpu: Gpu,
    backEnd: string | null,
    show: (report: DeviceReport) => void,
  ): Promise<DeviceReport> {
    return reportDevice(gpu, {
      earlier: { ...this.report, backEnd },
      onProgress: async (report) => (await this.#update(report), show(report)),
    });
  }

  #update(changes: Partial<DeviceReport>): Promise<void> {
    this.report = { ...this.report, ...changes };
    return files.write(this.path, `${JSON.stringify(this.report, null, 2)}\n`);
  }
}

export function describeTimes({ benchmarks, kernels, problems }: DeviceReport): string {
  const times = benchmarks.map((
    { name, medianMs, setupMs },
  ) => ["", duration(medianMs / 1000), duration(setupMs / 1000), name]);
  const dearest = Object.entries(kernels).map(([kind, listed]) =>
    withTails([
      ["", "Time", "Share", "Dispatches", `Kernels of the ${kind}`],
      ...listed.map((
        { name, ms, share, dispatches },
      ) => ["", duration(ms / 1000), percent(share), grouped(dispatches), name]),
    ])
  );
  return [
    withTails([["", "Median", "Set-up", "Benchmark"], ...times]),
    ...dearest,
    ...problems.map(({ step, error }) => `FAILED  ${step}: ${error}`),
  ].join("\n\n");
}
