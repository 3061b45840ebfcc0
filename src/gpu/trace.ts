/** A stretch of time on one track of a {@linkcode Trace}. */
export interface Span {
  /** The row that it is drawn on, such as `"host"` or `"device"`. */
  readonly track: string;
  /** What was being done. */
  readonly name: string;
  /** Its start in milliseconds, as `performance.now()` gives it. */
  readonly start: number;
  /** Its end on the same clock. */
  readonly end: number;
  /** Details to show beside it. */
  readonly args?: Readonly<Record<string, string | number>>;
}

/** Collects spans and writes them in Chrome's trace format, which Perfetto opens. */
export class Trace {
  readonly #spans: Span[] = [];

  /** The spans in the order they were added. */
  get spans(): readonly Span[] {
    return this.#spans;
  }

  /**
   * Adds a finished span.
   *
   * @param span Kept as it is, not copied.
   */
  add(span: Span): void {
    this.#spans.push(span);
  }

  /**
   * Runs `action` and adds the time until it settles.
   *
   * @param track The row to draw the span on.
   * @param name What the span is called.
   * @param action Its result or error is passed on. The span is added either way.
   */
  async measure<T>(track: string, name: string, action: () => T | Promise<T>): Promise<T> {
    const start = performance.now();
    try {
      return await action();
    } finally {
      this.add({ track, name, start, end: performance.now() });
    }
  }

  /** The trace as `JSON.stringify` should write it. */
  toJSON(): { traceEvents: object[]; displayTimeUnit: "ms" } {
    const tracks = [...new Set(this.#spans.map(({ track }) => track))];
    const names = tracks.map((name, index) => (
      { ph: "M", name: "thread_name", pid: 1, tid: index + 1, args: { name } }
    ));
    const events = this.#spans.map(({ track, name, start, end, args }) => {
      // Rounding both ends, not the length, keeps spans that touch from overlapping.
      const [ts, until] = [Math.round(start * 1000), Math.round(end * 1000)];
      return { ph: "X", name, pid: 1, tid: tracks.indexOf(track) + 1, ts, dur: until - ts, args };
    });
    return { traceEvents: [...names, ...events], displayTimeUnit: "ms" };
  }
}

/** Runs a step of the host's, and adds its time to the trace if there is one. */
export function hostStep<T>(trace: Trace | undefined, name: string, step: () => T): T {
  if (!trace) return step();
  const start = performance.now();
  const add = (): void => trace.add({ track: "host", name, start, end: performance.now() });
  const result = step();
  if (result instanceof Promise) result.then(add, add);
  else add();
  return result;
}
