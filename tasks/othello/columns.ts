import { columns } from "../lib/terminal.ts";

/** Columns, and after them a last cell that is left ragged. */
export function withTails(rows: readonly (readonly string[])[]): string {
  const heads = columns(rows.map((row) => row.slice(0, -1))).split("\n");
  const width = heads.reduce((most, { length }) => Math.max(most, length), 0);
  return rows.map((row, i) => `${heads[i].padEnd(width)}  ${row.at(-1)}`.trimEnd()).join("\n");
}
