/** A compiler sees only composed code. This retells its error with the lines that people wrote. */
import { reasonOf } from "./errors.ts";
import { type ComposedShader, RENAMED_SUFFIX } from "./shader.ts";

/** A line of the composed code, from 0, and what the compiler drew under it. */
interface Mark {
  readonly line: number;
  readonly underline?: string;
}

/** A numbered line of naga's excerpt: the frame of the spans that pass it, and the line below. */
const QUOTED_LINE = /^ *(\d+) │([ │╭╰]*).*\n(?: +│(.*))?/gm;
const FRAME = /^ *\d* *[│┌·]/;
const HEADING = /^Shader (?:'.*' parsing|validation) error: /;
const MISSING_SEMICOLON = /expected [`'];[`']/;
const MAX_QUOTED = 200;

/** The lines at which the spans of naga's excerpt begin. */
function marksIn(message: string, lines: readonly string[]): Mark[] {
  return [...message.matchAll(QUOTED_LINE)].flatMap(([, number, frame, below = ""]): Mark[] => {
    const line = Number(number) - 1;
    if (frame.includes("╭") || below.includes("╭")) return [{ line }];
    if (!below.includes("^") || below.includes("╰")) return [];
    const margin = frame.length - lines[line].search(/\S/);
    return [{ line, underline: below.slice(margin).replace(/ naga::.*/, "").trimEnd() }];
  });
}

/** The line of the outermost brace that is never closed, if there is one. */
function unclosedLine(lines: readonly string[]): number | undefined {
  const open: number[] = [];
  lines.forEach((text, line) => {
    for (const brace of text.match(/[{}]/g) ?? []) brace === "{" ? open.push(line) : open.pop();
  });
  return open[0];
}

function fileOf(origin: string): string {
  return origin.replace(/:\d+(?:, included from .*)?$/, "");
}

/** A parser trips over what follows an omission, and a validator names the whole function. */
function blame(
  error: GPUCompilationMessage,
  lines: readonly string[],
  origins: readonly string[],
): { marks: Mark[]; fault: number; note?: string } {
  const line = error.lineNum - 1;
  const unclosed = unclosedLine(lines) ?? line;
  if (unclosed < line && fileOf(origins[unclosed]) !== fileOf(origins[line])) {
    return { marks: [{ line: unclosed }], fault: unclosed, note: 'a "{" is never closed' };
  }
  if (MISSING_SEMICOLON.test(error.message) && !lines[line].slice(0, error.linePos - 1).trim()) {
    const fault = lines.findLastIndex((text, index) => index < line && text.trim() !== "");
    return { marks: [{ line: fault }], fault };
  }
  const marks = marksIn(error.message, lines);
  if (marks.some((mark) => mark.line === line && mark.underline)) return { marks, fault: line };
  const inner = marks.filter((mark) => mark.line !== line);
  if (inner.length === 0) return { marks: [{ line }], fault: line };
  return { marks: inner, fault: (inner.findLast((mark) => mark.line > line) ?? inner[0]).line };
}

export function retold(
  error: GPUCompilationMessage,
  shader: ComposedShader,
  label: string,
): string {
  const lines = shader.code.split("\n");
  const { origins, written = lines } = shader;
  if (origins[error.lineNum - 1] === undefined) return `${label}: ${reasonOf(error)}`;
  const { marks, fault, note } = blame(error, lines, origins);
  const quote = ({ line, underline = "" }: Mark): string[] => {
    const place = origins[line].split(", included from ")[0];
    // Where composing has moved the columns, only the underline's words still hold.
    const end = underline.lastIndexOf("^") + 1;
    const aligned = end <= MAX_QUOTED && written[line].startsWith(lines[line].slice(0, end));
    const below = aligned ? underline : underline.slice(end).trim();
    return [
      `  ${place} | ${written[line].slice(0, MAX_QUOTED).replaceAll("\t", " ").trimEnd()}`,
      ...below ? [`  ${" ".repeat(place.length)} | ${below}`] : [],
    ];
  };
  const [heading, ...notes] = reasonOf(error).replace(HEADING, "").split("\n")
    .filter((text) => text.trim() !== "" && !FRAME.test(text));
  return [
    `${origins[fault]}: ${note ?? heading}`,
    ...marks.flatMap(quote),
    ...notes.map((text) => `  ${text.trim()}`),
  ].join("\n").replaceAll(new RegExp(`\\B${RENAMED_SUFFIX}(?=['\`"])`, "g"), "");
}
