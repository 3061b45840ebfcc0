/** One `.d.ts` file for a module, with no more in it than its exports reach. */
import { generateDtsBundle } from "npm:dts-bundle-generator@9.5.1";
import ts from "npm:typescript@5.9.3";
import { rmSync } from "node:fs";
import { join } from "node:path";
import { ROOT } from "./bundle.ts";

export interface Declarations {
  readonly text: string;
  /** What each of the entry points exports, as it would stand in an `export { … }`. */
  readonly names: Record<string, string[]>;
}

function exportsOf(program: ts.Program, path: string): string[] {
  const checker = program.getTypeChecker();
  const module = checker.getSymbolAtLocation(program.getSourceFile(join(ROOT, path))!)!;
  return checker.getExportsOfModule(module).map(({ name }) => name);
}

/** The other `entries` export only what the first does. */
export async function declare(entries: readonly string[]): Promise<Declarations> {
  const folder = await Deno.makeTempDir();
  try {
    const compilerOptions = { target: "esnext", module: "preserve", skipLibCheck: true, types: [] };
    // `deno check` does the checking. TypeScript alone knows neither text imports nor `npm:`.
    const program = ts.createProgram(entries.map((path) => join(ROOT, path)), {
      ...ts.convertCompilerOptionsFromJson(compilerOptions, folder).options,
      noCheck: true,
      strict: true,
      declaration: true,
      emitDeclarationOnly: true,
      allowImportingTsExtensions: true,
      rootDir: ROOT,
      outDir: folder,
    });
    program.emit();
    // No public type mentions a dependency, and the bundler fails on what it cannot resolve.
    rmSync(join(folder, "src/deps"), { recursive: true, force: true });
    const preferredConfigPath = join(folder, "tsconfig.json");
    await Deno.writeTextFile(preferredConfigPath, JSON.stringify({ compilerOptions }));
    const filePath = join(folder, entries[0].replace(/\.ts$/, ".d.ts"));
    const output = { noBanner: true, exportReferencedTypes: false };
    const [text] = generateDtsBundle([{ filePath, output }], { preferredConfigPath });
    return {
      text,
      names: Object.fromEntries(entries.map((path) => [path, exportsOf(program, path)])),
    };
  } finally {
    await Deno.remove(folder, { recursive: true });
  }
}
