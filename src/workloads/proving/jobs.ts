import { InputError } from "../../gpu/errors.ts";

/** A witness or an input. */
export interface Part {
  /** The file's name without its extension, which also names the outputs. */
  readonly name: string;
  readonly path: string;
}

export interface Job {
  readonly name: string;
  readonly parts: readonly Part[];
}

const PARTITION = /^(.+)\.part\d+$/i;
const OUTPUT = /\.(proof|public)\.json$/i;

/** A job for each file, except that `NAME.part1`, `NAME.part2` and so on make one job, `NAME`. */
export function jobsIn(folder: string, files: readonly string[], extension: string): Job[] {
  const parts = files
    // Hidden files are such as macOS's `._NAME`; outputs may share the folder with the inputs.
    .filter((file) => !file.startsWith(".") && !OUTPUT.test(file))
    .filter((file) => file.toLowerCase().endsWith(extension))
    .map((file) => ({ name: file.slice(0, -extension.length), path: `${folder}/${file}` }));
  if (parts.length === 0) throw new InputError(`${folder}: the folder has no ${extension} file`);
  for (const [name, [first, second]] of Map.groupBy(parts, ({ name }) => name)) {
    if (!second) continue;
    throw new InputError(`${first.path} and ${second.path} would both give ${name}.proof.json`);
  }
  const jobs = Map.groupBy(parts, ({ name }) => PARTITION.exec(name)?.[1] ?? name);
  return [...jobs].map(([name, parts]) => ({ name, parts }));
}
