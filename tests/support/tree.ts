import { readdirSync } from "node:fs";
import { join } from "node:path";
import { ROOT } from "./tasks.ts";

/** The paths, from the project's root, of the files below a folder whose names end in `ending`. */
export function filesIn(folder: string, ending: string) {
  return readdirSync(join(ROOT, folder), { recursive: true, encoding: "utf8" })
    .filter((path) => path.endsWith(ending) && !path.includes("node_modules"))
    .map((path) => `${folder}/${path.replaceAll("\\", "/")}`)
    .sort();
}

export function readProjectFile(path: string) {
  return Deno.readTextFileSync(join(ROOT, path));
}

/** The files that register a test for every configuration. */
export function kernelTestFiles() {
  const registers = /^import \{[^}]*\b(kernelTest|longKernelTest)\b/m;
  return filesIn("tests", "_test.ts").filter((path) => registers.test(readProjectFile(path)));
}

if (import.meta.main) console.log(kernelTestFiles().join(" "));
