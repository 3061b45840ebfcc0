/** Numbers and tables as text. */

export const UNKNOWN = "-";

/** Lays rows out in columns; the first is aligned left and the others right. */
export function columns(rows: readonly (readonly string[])[]): string {
  const widths: number[] = [];
  for (const row of rows) {
    row.forEach((cell, i) => widths[i] = Math.max(widths[i] ?? 0, cell.length));
  }
  const pad = (cell: string, i: number): string =>
    i === 0 ? cell.padEnd(widths[i]) : cell.padStart(widths[i]);
  return rows.map((row) => row.map(pad).join("  ").trimEnd()).join("\n");
}

/** Columns, and after them a last cell that is left ragged. */
export function withTails(rows: readonly (readonly string[])[]): string {
  const heads = columns(rows.map((row) => row.slice(0, -1))).split("\n");
  const width = heads.reduce((most, { length }) => Math.max(most, length), 0);
  return rows.map((row, i) => `${heads[i].padEnd(width)}  ${row.at(-1)}`.trimEnd()).join("\n");
}

export function grouped(count: number): string {
  return String(Math.round(count)).replace(/\B(?=(\d{3})+$)/g, ",");
}

export function duration(seconds: number | null | undefined): string {
  if (seconds === null || seconds === undefined) return UNKNOWN;
  return seconds < 1 ? `${+(seconds * 1000).toPrecision(3)} ms` : `${seconds.toFixed(2)} s`;
}

export function percent(share: number): string {
  return `${(100 * share).toFixed(1)}%`;
}

export function markdownTable(headings: readonly string[], rows: readonly string[][]): string {
  const line = (cells: readonly string[]): string =>
    `| ${cells.map((cell) => cell.replaceAll("|", "\\|")).join(" | ")} |`;
  return [headings, headings.map(() => "---"), ...rows].map(line).join("\n");
}

/** A line about the games that reached `max_moves`, if any did. */
export function cutOffLines(games: number): string[] {
  return games > 0 ? [`Games cut off at max_moves, and scored as draws: ${grouped(games)}`] : [];
}
