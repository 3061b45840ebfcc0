/** Turns the source into JavaScript for Node 20 or for browsers, with its dependencies inside. */
import * as esbuild from "npm:esbuild@0.28.2";
import { basename, join, resolve } from "node:path";
import { fileURLToPath } from "node:url";
import {
  dependencyFile,
  globalsModule,
  noteBundled,
  PONYFILLS,
  PREACT,
  type Replacements,
} from "./dependencies.ts";
// So that Deno has fetched what is about to be bundled.
import "../../src/deps/mcl.ts";
import "../../src/deps/noble.ts";
import "../../src/deps/noble_hashes.ts";
import "../../src/deps/zod.ts";

export { licences } from "./dependencies.ts";

export const ROOT = fileURLToPath(new URL("../..", import.meta.url));

export type Platform = "node" | "browser";

/** Contents by their path in a package. */
export type Contents = Record<string, string>;

export interface BundleOptions {
  readonly platform: Platform;
  /** Modules share their chunks, so a class is the same class in every entry point. */
  readonly format: "esm" | "cjs" | "iife";
  /** Source files by the name of their output. */
  readonly entries: Record<string, string>;
  /** For the web page: minified, with JSX, and with a chunk for each late import. */
  readonly forPage?: boolean;
  /** In one file, late imports included. */
  readonly whole?: boolean;
  /** For a device's process, which starts no other, and so needs no script for one. */
  readonly forChild?: boolean;
}

const nodeGlobals: Replacements = {
  "navigator": ["node/navigator.ts", "navigator"],
  "globalThis.navigator": ["node/navigator.ts", "navigator"],
  "Worker": ["node/workers.ts", "Worker"],
  "self": ["node/workers.ts", "self"],
  "Deno": ["node/deno.ts", "deno"],
};

/** Node runs standard input as a script, whose top-level names would clash with its globals. */
async function childScript(child: string): Promise<string> {
  const built = await bundle({
    platform: "node",
    format: "cjs",
    entries: { child },
    whole: true,
    forChild: true,
  });
  return `(function () {\n${built["node/child.cjs"]}})();\n`;
}

function sources({ platform, format, forChild }: BundleOptions): esbuild.Plugin {
  const replacements = { ...PONYFILLS, ...platform === "node" && nodeGlobals };
  return {
    name: "kiln",
    setup(build): void {
      build.onResolve({ filter: /^globals$/ }, ({ path }) => ({ path, namespace: path }));
      build.onLoad({ filter: /^/, namespace: "globals" }, () => ({
        contents: globalsModule(replacements, "./"),
        resolveDir: join(ROOT, "npm"),
      }));
      build.onResolve({ filter: /^(npm:|@|preact\b)/ }, ({ path, importer }) => ({
        path: dependencyFile(path, importer),
        sideEffects: false,
      }));
      // A script has no late imports, so it loads another script in their place.
      build.onResolve({ filter: /\/import_(original\.js|keys\.ts)$/ }, ({ path, resolveDir }) => {
        const standIn = path.replace(/import_(\w+)\.\w+$/, "script_$1.js");
        return format === "iife" ? { path: resolve(resolveDir, standIn) } : undefined;
      });
      build.onLoad({ filter: /child\.ts$/ }, async ({ path, with: { type } }) => {
        if (type !== "text") return undefined;
        return { contents: forChild ? "" : await childScript(path), loader: "text" };
      });
      build.onResolve(
        { filter: /^\.(\.\/snarkjs)?\/(platform|device)\.ts$|^\.\/node\// },
        ({ path, resolveDir }) => {
          if (!resolveDir.startsWith(join(ROOT, "npm"))) return undefined;
          const file = join(ROOT, "npm/node", basename(path));
          return platform === "node" ? { path: file, sideEffects: false } : undefined;
        },
      );
    },
  };
}

/** src/ does nothing when it is imported, so a bundle may drop the modules of which it uses nothing. */
const PURE_SOURCE: esbuild.Plugin = {
  name: "pure source",
  setup(build): void {
    build.onResolve({ filter: /^\..*\.ts$/ }, ({ path, resolveDir }) => {
      const file = resolve(resolveDir, path);
      return file.startsWith(join(ROOT, "src")) ? { path: file, sideEffects: false } : undefined;
    });
  },
};

async function toCommonJs(code: string): Promise<string> {
  const converted = await esbuild.transform(code, {
    format: "cjs",
    platform: "node",
    supported: { "dynamic-import": false },
    define: { "import.meta.url": "moduleUrl" },
    banner: '"use strict";\nconst moduleUrl = require("node:url").pathToFileURL(__filename).href;',
  });
  return converted.code;
}

export async function bundle(options: BundleOptions): Promise<Contents> {
  const { platform, format, entries, forPage, whole } = options;
  const { outputFiles, metafile } = await esbuild.build({
    absWorkingDir: ROOT,
    entryPoints: entries,
    outdir: "out",
    outExtension: { ".js": format === "cjs" ? ".cjs" : ".js" },
    platform,
    // esbuild splits only ES modules, so CommonJS is made from those.
    format: format === "iife" ? format : "esm",
    globalName: format === "iife" ? "snarkjs" : undefined,
    minify: format === "iife" || forPage,
    jsx: "automatic",
    jsxImportSource: PREACT,
    splitting: format !== "iife" && !whole,
    chunkNames: `${Object.keys(entries)[0]}-[hash]`,
    external: ["snarkjs-original", "webgpu"],
    target: "es2022",
    bundle: true,
    // An error crosses from a Worker by the name of its class.
    keepNames: true,
    inject: ["globals"],
    // The ponyfills take the place of src/gpu/disposal.ts, which would define globals.
    logOverride: { "ignored-bare-import": "silent" },
    plugins: [sources(options), PURE_SOURCE],
    write: false,
    metafile: true,
  });
  for (const input of Object.keys(metafile.inputs)) noteBundled(input, ROOT);
  const contents: Contents = {};
  for (const { path, text } of outputFiles) {
    const code = text.replace(/(?<=URL\("\.\/\w+)\.ts"/g, '.js"')
      // These comments name each source file, and some of those lie in the builder's cache.
      .replace(/^\/\/ (\.\.\/|globals:).*\n/gm, "");
    contents[`${platform}/${basename(path)}`] = format === "cjs" ? await toCommonJs(code) : code;
  }
  return contents;
}
