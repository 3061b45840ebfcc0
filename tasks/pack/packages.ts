/** What every npm package holds, and the library's own. */
import { join } from "node:path";
import project from "../../deno.json" with { type: "json" };
import { DAWN_VERSION } from "../lib/dawn.ts";
import { bundle, type Contents, licences, ROOT } from "./bundle.ts";
import { declare } from "./declarations.ts";

const DENO_ONLY = ["./workloads", "./service"];
const WORKERS = { worker: "src/groth16/pipeline/worker.ts", sampler: "src/oracle/play/sampler.ts" };
const AMBIENT_TYPES =
  '/// <reference lib="esnext.disposable" />\n/// <reference types="@webgpu/types" />\n';

function conditionsOf(name: string): object {
  const types = `./types/${name}.d.ts`;
  return {
    node: {
      import: { types, default: `./node/${name}.js` },
      require: { types: `./types/${name}.d.cts`, default: `./node/${name}.cjs` },
    },
    types,
    default: `./browser/${name}.js`,
  };
}

/** What the packages share: the modules three times over, the command, and the papers. */
export async function common(
  entries: Record<string, string>,
  manifest: { name: string; [key: string]: unknown },
  commandEntry = "npm/node/command.ts",
): Promise<Contents> {
  const [command, ...modules] = await Promise.all([
    bundle({ platform: "node", format: "esm", entries: { command: commandEntry } }),
    bundle({ platform: "node", format: "esm", entries }),
    bundle({ platform: "node", format: "cjs", entries }),
    bundle({ platform: "browser", format: "esm", entries }),
  ]);
  const subpaths = Object.keys(entries).map((name) =>
    [name === "index" ? "." : `./${name}`, conditionsOf(name)] as const
  );
  const whole = {
    ...manifest,
    license: "MIT",
    type: "module",
    engines: { node: ">=20.3" },
    main: "./node/index.cjs",
    types: "./types/index.d.cts",
    exports: {
      ...Object.fromEntries(subpaths),
      "./package.json": "./package.json",
    },
    bin: { [manifest.name]: "node/command.js" },
    optionalDependencies: { webgpu: DAWN_VERSION },
  };
  return Object.assign({}, command, ...modules, {
    "node/command.js": `#!/usr/bin/env node\n${command["node/command.js"]}`,
    "package.json": JSON.stringify(whole, null, 2),
    "README.md": await Deno.readTextFile(join(ROOT, "docs/npm.md")),
    "LICENSE": await licences(),
  });
}

export async function libraryPackage(): Promise<Contents> {
  const entries = Object.fromEntries(
    Object.entries(project.exports).filter(([subpath]) => !DENO_ONLY.includes(subpath)).map((
      [subpath, path],
    ) => [subpath.slice(2) || "index", path]),
  );
  const { text, names } = await declare(Object.values(entries));
  const contents = await common(entries, {
    name: "kiln",
    version: project.version,
    description: "Tree search, Groth16 proving and a transformer oracle on WebGPU",
    sideEffects: false,
    typesVersions: { "*": { "*": ["./types/*.d.cts", "./*"] } },
    dependencies: { "@webgpu/types": "^0.1.72" },
  });
  for (const [name, path] of Object.entries(entries)) {
    for (const kind of ["", "c"]) {
      contents[`types/${name}.d.${kind}ts`] = name === "index"
        ? AMBIENT_TYPES + text
        : `export { ${names[path].join(", ")} } from "./index.${kind}js";\n`;
    }
  }
  // A bundler copies a Worker's module as it is, so that one shares no chunk.
  for (const [name, path] of Object.entries(WORKERS)) {
    for (const platform of ["node", "browser"] as const) {
      Object.assign(
        contents,
        await bundle({ platform, format: "esm", entries: { [name]: path }, whole: true }),
      );
    }
  }
  return contents;
}
