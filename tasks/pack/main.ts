/** The `pack` task. It stands apart from `kiln`, so that no other task downloads its tools. */
import { createTarGzip } from "npm:nanotar@0.3.0";
import { join, resolve } from "node:path";
import { parseArguments } from "../lib/arguments.ts";
import { asksForHelp, enterUsersFolder, reportFailure } from "../lib/command.ts";
import { files } from "../../src/workloads/host/files.ts";
import { print, printJson } from "../lib/terminal.ts";
import { type Contents, ROOT } from "./bundle.ts";
import { libraryPackage } from "./packages.ts";
import { hybridPackage, snarkjsPackage } from "./snarkjs_packages.ts";

const HELP = `Usage: pack [--out FOLDER] [--json]

Writes three npm packages into FOLDER, by default the project's dist:
  kiln.tgz                 the library and the command "kiln groth16"
  kiln-snarkjs-hybrid.tgz  installs as snarkjs: the real one, with Kiln's keys and proofs where faster
  kiln-snarkjs.tgz         installs as snarkjs, and has only Kiln`;

/** Any fixed time makes the same source give the same bytes. */
const MODIFIED = Date.UTC(2000, 0);

function archive(contents: Contents): Promise<Uint8Array> {
  return createTarGzip(
    Object.keys(contents).sort().map((path) => ({
      name: `package/${path}`,
      data: contents[path],
      attrs: { mode: contents[path].startsWith("#!") ? "755" : "644", mtime: MODIFIED },
    })),
  );
}

async function main(args: string[]): Promise<number> {
  if (args.some(asksForHelp)) return print(HELP), 0;
  const { flags } = parseArguments(args, { out: "value", json: "switch" }, 0);
  const written: string[] = [];
  const packages = {
    "kiln.tgz": libraryPackage,
    "kiln-snarkjs.tgz": snarkjsPackage,
    "kiln-snarkjs-hybrid.tgz": hybridPackage,
  };
  for (const [name, build] of Object.entries(packages)) {
    const path = resolve(flags.out ?? join(ROOT, "dist"), name);
    await files.write(path, await archive(await build()));
    written.push(path);
  }
  if (flags.json) printJson({ written });
  else print(written.join("\n"));
  return 0;
}

Deno.exit(await main(enterUsersFolder(Deno.args)).catch(reportFailure));
