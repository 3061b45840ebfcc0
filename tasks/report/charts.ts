/** Charts as inline SVG, coloured by the page's palette so that they follow light and dark. */
import { type Content, type Html, html } from "./html.ts";

export interface Series {
  readonly name: string;
  readonly points: readonly (readonly [x: number, y: number])[];
}

export interface Axes {
  readonly x: string;
  readonly y: string;
  /** Values that the y axis must reach. By default it reaches zero. */
  readonly yIncludes?: readonly number[];
}

/** A bar of a timeline. Bars of one kind share a colour. */
export interface TimelineBar {
  readonly row: string;
  readonly kind: string;
  readonly start: number;
  readonly end: number;
}

const WIDTH = 900;
const PLOT_HEIGHT = 170;
const ROW_HEIGHT = 18;
const [TOP, RIGHT, BOTTOM] = [22, 24, 40];
const PALETTE_SIZE = 6;

interface Scale {
  readonly ticks: readonly number[];
  at(value: number): number;
}

function colour(index: number): string {
  return `var(--series-${index % PALETTE_SIZE})`;
}

/** Maps the values' range, widened to round ticks, onto the pixels `from` to `to`. */
function scale(values: readonly number[], from: number, to: number): Scale {
  const finite = values.filter(Number.isFinite);
  const least = finite.reduce((a, b) => Math.min(a, b), finite[0] ?? 0);
  const span = finite.reduce((a, b) => Math.max(a, b), least) - least || 1;
  const decade = 10 ** Math.floor(Math.log10(span / 6));
  const step = decade * ([1, 2, 5].find((factor) => factor * decade >= span / 6) ?? 10);
  const [first, last] = [Math.floor(least / step), Math.ceil((least + span) / step)];
  return {
    ticks: Array.from({ length: last - first + 1 }, (_, i) => (first + i) * step),
    at: (value) => +(from + (value / step - first) / (last - first) * (to - from)).toFixed(1),
  };
}

function tickLabel(value: number): string {
  return value.toLocaleString("en", { notation: "compact", maximumSignificantDigits: 4 });
}

function legend(names: readonly string[]): Content {
  const key = (name: string, i: number): Html =>
    html`<span><b style="color:${colour(i)}">■</b> ${name}</span>`;
  return names.length < 2 ? "" : html`<div class="legend">${names.map(key)}</div>`;
}

function text(content: string, [x, y]: [number, number], anchor = "middle"): Html {
  return html`<text x="${x}" y="${y}" text-anchor="${anchor}">${content}</text>`;
}

function frame(label: string, plotHeight: number, marks: Content): Html {
  const height = TOP + plotHeight + BOTTOM;
  const caption = text(label, [WIDTH / 2, height - 4]);
  const box = `0 0 ${WIDTH} ${height}`;
  return html`<svg viewBox="${box}" role="img" aria-label="${label}">${marks}${caption}</svg>`;
}

function xTicks(x: Scale, plotHeight: number): Content {
  return x.ticks.map((tick) => text(tickLabel(tick), [x.at(tick), TOP + plotHeight + 16]));
}

const LEFT = 52;

function yAxis(values: readonly number[], axes: Axes): { y: Scale; grid: Content } {
  const y = scale([...values, ...axes.yIncludes ?? [0]], TOP + PLOT_HEIGHT, TOP);
  const lines = y.ticks.map((tick) => [
    html`
      <path class="grid" d="M${LEFT} ${y.at(tick)}H${WIDTH - RIGHT}" />
    `,
    text(tickLabel(tick), [LEFT - 6, y.at(tick) + 4], "end"),
  ]);
  return { y, grid: [lines, text(axes.y, [LEFT, 12], "start")] };
}

function rectangle([x, y, width, height]: number[], fill: string, title: string): Html {
  const outline = `M${x} ${y}h${width.toFixed(1)}v${height.toFixed(1)}H${x}z`;
  return html`
    <path d="${outline}" fill="${fill}">
      <title>${title}</title>
    </path>
  `;
}

export function lineChart(series: readonly Series[], axes: Axes): Html {
  const points = series.flatMap(({ points }) => points);
  const x = scale(points.map(([value]) => value), LEFT, WIDTH - RIGHT);
  const { y, grid } = yAxis(points.map(([, value]) => value), axes);
  const lines = series.map(({ points }, i) => {
    const path = points.map(([px, py]) => `${x.at(px)},${y.at(py)}`).join(" ");
    return html`
      <polyline points="${path}" fill="none" stroke="${colour(i)}" stroke-width="2" />
    `;
  });
  const chart = frame(axes.x, PLOT_HEIGHT, [grid, xTicks(x, PLOT_HEIGHT), lines]);
  return html`${legend(series.map(({ name }) => name))}${chart}`;
}

export function barChart(bars: readonly (readonly [string, number])[], axes: Axes): Html {
  const { y, grid } = yAxis(bars.map(([, value]) => value), axes);
  const pitch = (WIDTH - RIGHT - LEFT) / bars.length;
  const labelEvery = Math.ceil(bars.length / 16);
  const marks = bars.map(([label, value], i) => {
    const box = [LEFT + (i + 0.1) * pitch, y.at(value), 0.8 * pitch, y.at(0) - y.at(value)];
    const under = text(label, [LEFT + (i + 0.5) * pitch, TOP + PLOT_HEIGHT + 16]);
    return [rectangle(box, colour(0), `${label}: ${value}`), i % labelEvery === 0 ? under : ""];
  });
  return frame(axes.x, PLOT_HEIGHT, [grid, marks]);
}

/** Rows of bars over time. A bar of no length is drawn as a tick. */
export function timeline(bars: readonly TimelineBar[], xLabel: string): Html {
  const rows = [...new Set(bars.map(({ row }) => row))];
  const kinds = [...new Set(bars.map(({ kind }) => kind))];
  const left = 130;
  const x = scale(bars.flatMap(({ start, end }) => [start, end]), left, WIDTH - RIGHT);
  const height = rows.length * ROW_HEIGHT;
  const grid = x.ticks.map((tick) =>
    html`
      <path class="grid" d="M${x.at(tick)} ${TOP}v${height}" />
    `
  );
  const labels = rows.map((row, i) => text(row, [left - 6, TOP + (i + 0.7) * ROW_HEIGHT], "end"));
  const marks = bars.map(({ row, kind, start, end }) => {
    const top = TOP + rows.indexOf(row) * ROW_HEIGHT + 2;
    const box = [x.at(start), top, Math.max(1, x.at(end) - x.at(start)), ROW_HEIGHT - 4];
    return rectangle(box, colour(kinds.indexOf(kind)), `${row}: ${kind}`);
  });
  const keyed = kinds.join() === rows.join() ? [] : kinds;
  return html`${legend(keyed)}${frame(xLabel, height, [grid, xTicks(x, height), labels, marks])}`;
}
