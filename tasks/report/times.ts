/** Where a run's time went, from the trace of its device. */
import { KERNEL_TRACK } from "../../src/gpu/kernel_clock.ts";
import { kernelTimes, msOf } from "../../src/gpu/kernel_times.ts";
import type { Span } from "../../src/gpu/trace.ts";
import { duration, grouped, percent } from "../lib/format.ts";
import { timeline } from "./charts.ts";
import type { Content } from "./html.ts";
import { section, table } from "./page.ts";

const MAX_STEPS = 80;

function kernelTable(dispatches: readonly Span[]): Content {
  const total = msOf(dispatches) / 1000;
  const rows = kernelTimes(dispatches).map((
    { name, dispatches: count, ms, share },
  ) => [name, grouped(count), duration(ms / 1000), percent(share)]);
  const note = `${grouped(dispatches.length)} dispatches took ${duration(total)} on the device. ` +
    "A kernel's first dispatch may include the last of its compilation.";
  return section("Kernels", note, table(["Kernel", "Dispatches", "Time", "Share"], rows));
}

function hostTable(all: readonly Span[], dispatches: readonly Span[]): Content {
  const steps = all.toSorted((a, b) => a.start - b.start || b.end - a.end).slice(0, MAX_STEPS);
  const rows = steps.map((
    step,
  ) => [step.name, duration(step.start / 1000), duration(msOf([step]) / 1000)]);
  const until = Math.max(...steps.map(({ end }) => end));
  const bars = [
    ...steps.filter(({ name }) => !name.startsWith("compiling")).map((step) => ({
      ...step,
      row: step.name,
      kind: "host",
    })),
    ...dispatches.filter(({ end }) => end <= until).slice(0, 2000).map((each) => ({
      ...each,
      row: KERNEL_TRACK,
      kind: "device",
    })),
  ];
  const note = "From the start of the process. A step includes those that begin within it.";
  return section("Host steps", note, [
    timeline(bars, "milliseconds"),
    table(["Step", "From", "Time"], rows),
  ]);
}

export function timeSections(spans: readonly Span[]): Content {
  const dispatches = spans.filter(({ track }) => track === KERNEL_TRACK);
  const steps = spans.filter(({ track }) => track !== KERNEL_TRACK);
  return [dispatches.length > 0 ? kernelTable(dispatches) : "", hostTable(steps, dispatches)];
}
