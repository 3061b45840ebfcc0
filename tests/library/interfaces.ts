/** The exported interfaces of src/ that hold options. */
import { filesIn, readProjectFile } from "../support/tree.ts";

const INTERFACE =
  /(\/\*\*(?:(?!\*\/)[^])*\*\/\n)?export interface (\w*(?:Options|Limits|Settings|Address))\b[^]*?\n\}/g;

export const OPTION_INTERFACES = filesIn("src", ".ts").flatMap((path) =>
  [...readProjectFile(path).matchAll(INTERFACE)].map(([text, , name]) => ({
    path,
    name,
    text,
    keys: [...text.matchAll(/^ {2}(?:readonly )?(\w+)\??[:(]/gm)].map(([, key]) => key),
  }))
);
