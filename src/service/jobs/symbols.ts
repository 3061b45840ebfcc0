import { InputError } from "../../gpu/errors.ts";
import { files } from "../../workloads/host/files.ts";

/** The file may have gigabytes, but the main component comes first. This holds a million signals. */
const HEAD_BYTES = 32 << 20;

/** The lines of a `.sym` file that can name an input: the main component's, and one for each array. */
export async function readInputSymbols(path: string): Promise<string> {
  using file = await files.open(path);
  const text = new TextDecoder().decode(await file.read(0, Math.min(file.size, HEAD_BYTES)));
  const main = /^\d+,-?\d+,(\d+),main\./.exec(text)?.[1];
  if (main === undefined) {
    throw new InputError(`${path}: expected circom's .sym file, with lines like 1,1,0,main.out`);
  }
  const lines = text.match(new RegExp(`^\\d+,-?\\d+,${main},main\\.\\S+`, "gm")) ?? [];
  return lines.filter((line) => !/\[[1-9]\d*\](\[\d+\])*$/.test(line)).join("\n");
}
