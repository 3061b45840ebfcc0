/** What a scheduler's trace says about the device. */
import type { Span } from "../../src/gpu/trace.ts";

export interface Gap {
  readonly start: number;
  readonly seconds: number;
  readonly cause: string;
}

const UTILISATION_BARS = 48;

/** The spans in order of their start, in seconds from the first. */
export function inSeconds(spans: readonly Span[]): Span[] {
  const sorted = spans.toSorted((a, b) => a.start - b.start);
  const since = (time: number): number => (time - sorted[0].start) / 1000;
  return sorted.map((span) => ({ ...span, start: since(span.start), end: since(span.end) }));
}

function endOf(spans: readonly Span[]): number {
  return spans.reduce((latest, { end }) => Math.max(latest, end), 0);
}

/** The percentage of each of some equal periods that the device was busy, by the period's start. */
export function utilisation(spans: readonly Span[]): [string, number][] {
  const period = endOf(spans) / UTILISATION_BARS;
  const device = spans.filter(({ name }) => name === "device");
  return Array.from({ length: UTILISATION_BARS }, (_, i) => {
    const [from, to] = [i * period, (i + 1) * period];
    const busy = device.reduce(
      (sum, { start, end }) => sum + Math.max(0, Math.min(end, to) - Math.max(start, from)),
      0,
    );
    return [String(+from.toPrecision(3)), Math.round(100 * busy / period)];
  });
}

/** Each gap is put down to the stages that ended within it, since the device waited for those. */
export function idleGaps(spans: readonly Span[]): Gap[] {
  const gaps: Gap[] = [];
  const ended = new Set<string>();
  let since = 0;
  const close = (until: number): void => {
    const cause = [...ended].join(", then ") || "the hand-over between threads";
    if (until > since) gaps.push({ start: since, seconds: until - since, cause });
    ended.clear();
  };
  const timeOf = ({ name, start, end }: Span): number => name === "device" ? start : end;
  for (const span of spans.toSorted((a, b) => timeOf(a) - timeOf(b))) {
    if (span.name === "device") {
      close(span.start);
      since = span.end;
    } else if (span.end > since && span.track !== "reaper") ended.add(span.name);
  }
  close(endOf(spans));
  return gaps;
}
