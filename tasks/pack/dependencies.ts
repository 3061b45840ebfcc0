/** What goes into a bundle besides its own source, and the licences that must go with it. */
import { createRequire } from "node:module";
import { join, resolve } from "node:path";
import { fileURLToPath } from "node:url";
import pageConfig from "../../web/deno.json" with { type: "json" };
import kilnLicence from "../../LICENSE" with { type: "text" };
import mclLicence from "./licences/mcl-wasm.txt" with { type: "text" };

export const PREACT = pageConfig.compilerOptions.jsxImportSource;

/** For each global that is replaced: a file of npm/, and its export. */
export type Replacements = Record<string, readonly [file: string, name: string]>;

export const PONYFILLS: Replacements = {
  "Symbol.dispose": ["ponyfills.ts", "dispose"],
  "DisposableStack": ["ponyfills.ts", "Stack"],
  "Promise.withResolvers": ["ponyfills.ts", "withResolvers"],
  "Uint8Array.fromBase64": ["ponyfills.ts", "fromBase64"],
};

/** A module for esbuild's `inject`. `folder` is how it names npm/. */
export function globalsModule(replacements: Replacements, folder: string): string {
  return Object.entries(replacements).map(([global, [file, name]]) =>
    `export { ${name} as "${global}" } from "${folder}${file}";`
  ).join("\n");
}

/** Kiln's own imports are known to Deno; a package's are known to `require`. */
export function dependencyFile(specifier: string, importer: string): string {
  const name = specifier.replace(/^preact\b/, PREACT);
  return /^(npm:|@std\/)/.test(name)
    ? fileURLToPath(import.meta.resolve(name))
    : createRequire(importer).resolve(specifier);
}

/** The folders of the npm packages that have gone into a bundle. */
const bundledPackages = new Set<string>();

/** For a package that names its licence and does not hold it: the text in its makers' source. */
const ABSENT_LICENCES: Record<string, string | undefined> = { "mcl-wasm": mclLicence };

/** Notes the package, if there is one in Deno's cache, to which a bundled file belongs. */
export function noteBundled(path: string, relativeTo: string): void {
  const folder = /^.*\/\d+\.\d+\.\d+(?=\/)/.exec(path)?.[0];
  if (folder) bundledPackages.add(resolve(relativeTo, folder));
}

async function licenceIn(folder: string): Promise<string> {
  const { name, license } = JSON.parse(await Deno.readTextFile(join(folder, "package.json")));
  const file = [...Deno.readDirSync(folder)].find((entry) => /^licen[cs]e/i.test(entry.name));
  const text = ABSENT_LICENCES[name] ??
    (file ? await Deno.readTextFile(join(folder, file.name)) : `Licence: ${license}\n`);
  return `Bundled: ${name}\n\n${text}`;
}

/** Kiln's licence, and those of what has been bundled since the last call. */
export async function licences(): Promise<string> {
  const texts = await Promise.all([...bundledPackages].sort().map(licenceIn));
  bundledPackages.clear();
  return [kilnLicence, ...texts].join("\n---\n\n");
}
