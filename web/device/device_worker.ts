/** Describes, checks, times and tunes the device. Each call opens it afresh. */
import {
  type DeviceReport,
  Gpu,
  reportDevice,
  type ReportOptions,
  tuneDevice,
  type TuningTrial,
} from "../../src/doctor/mod.ts";
import { serveCalls } from "../../src/runtime/mod.ts";
import { openGpu, type Tuned, tunedText } from "../shared/tuned.ts";

export type Parts = Pick<ReportOptions, "only" | "benchmarks" | "earlier">;

/** How many of each a complete report has. */
export type Totals = Readonly<Record<"checks" | "benchmarks", number>>;

export type DeviceEvents = {
  reported(progress: { report: DeviceReport; totals: Totals }): void;
  tried(trial: TuningTrial): void;
};

const calls = {
  /** Answers whether the stored profile was used. */
  async report({ stored, ...parts }: Parts & { stored: Tuned }): Promise<boolean> {
    const opened = await openGpu(stored);
    using gpu = opened.gpu;
    await reportDevice(gpu, {
      ...parts,
      onProgress: (report, totals) => tell("reported", { report, totals }),
    });
    return opened.tuned;
  },

  async tune(): Promise<string> {
    using gpu = await Gpu.open();
    return tunedText(
      gpu,
      await tuneDevice(gpu, { onProgress: (trial) => void tell("tried", trial) }),
    );
  },
};

export type DeviceCalls = typeof calls;
const tell = serveCalls<DeviceEvents>(calls);
