/**
 * Bundles a module for browsers from its URL. Deno finds and reads every import, so the module and
 * Kiln itself may each be on disk or on a host, and the bundle has the text that Deno runs.
 */
import * as esbuild from "npm:esbuild@0.28.2";
import { extname, isAbsolute } from "node:path";
import { InputError } from "../../src/gpu/errors.ts";
import {
  dependencyFile,
  globalsModule,
  noteBundled,
  PONYFILLS,
  PREACT,
} from "../pack/dependencies.ts";

export const KILN = new URL("../../", import.meta.url).href;

/** esbuild's namespace for what Deno reads. The files of npm packages are in its usual one. */
const BY_URL = "url";

const LOADERS: Readonly<Record<string, esbuild.Loader>> = {
  text: "text",
  bytes: "binary",
  json: "json",
  ".tsx": "tsx",
  ".jsx": "jsx",
  ".js": "js",
  ".mjs": "js",
};

export function moduleUrl(code: string): string {
  return `data:text/javascript;base64,${new TextEncoder().encode(code).toBase64()}`;
}

export async function readUrl(url: string): Promise<string> {
  return (await import(url, { with: { type: "text" } })).default;
}

/**
 * Kiln's source does nothing when it is imported, so what is unused may be dropped. A game may
 * import another copy of Kiln than this one, which is known by its entry points.
 */
function isPure(url: string, importer: string): boolean {
  return url.startsWith(`${KILN}src/`) || importer.endsWith("/mod.ts") && url.includes("/src/");
}

async function resolveUrl(
  { path, importer }: esbuild.OnResolveArgs,
): Promise<esbuild.OnResolveResult> {
  if (path.startsWith("npm:")) {
    // Deno knows a package's files only once it has fetched it. One for browsers may fail to run.
    await import(path).catch(() => {});
    return { path: dependencyFile(path, importer), sideEffects: false };
  }
  const url = /^\.{0,2}\//.test(path) ? new URL(path, importer).href : import.meta.resolve(path);
  if (!/^(file|https?|data):/.test(url)) throw new Error(`a web page cannot import "${path}"`);
  return { path: url, namespace: BY_URL, sideEffects: !isPure(url, importer) };
}

async function loadUrl(
  { path, with: { type } }: esbuild.OnLoadArgs,
): Promise<esbuild.OnLoadResult> {
  const { default: value } = await import(path, { with: { type: type ?? "text" } });
  return {
    contents: type === "json" ? JSON.stringify(value) : value,
    loader: LOADERS[type ?? extname(new URL(path).pathname)] ?? "ts",
  };
}

const THROUGH_DENO: esbuild.Plugin = {
  name: "deno",
  setup(build): void {
    build.onResolve({ filter: /^(data|file|https?):/ }, resolveUrl);
    build.onResolve({ filter: /^/, namespace: BY_URL }, resolveUrl);
    build.onResolve({ filter: /^[@\w]/, namespace: "file" }, ({ path, importer }) => {
      const file = dependencyFile(path, importer);
      // A module of Node's is left to the package's `browser` field.
      return isAbsolute(file) ? { path: file, sideEffects: false } : undefined;
    });
    build.onLoad({ filter: /^/, namespace: BY_URL }, loadUrl);
  },
};

function refuse(failure: esbuild.BuildFailure): never {
  if (!failure.errors?.length) throw failure;
  const [{ text, location }] = failure.errors;
  const place = location ? `${decodeURI(location.file.split("/").at(-1)!)}:${location.line}: ` : "";
  throw new InputError(`cannot bundle it: ${place}${text}`, { cause: failure });
}

/** One minified file, and the names that it exports. */
export async function bundleUrl(url: string): Promise<{ code: string; exports: string[] }> {
  const { outputFiles, metafile } = await esbuild.build({
    entryPoints: { bundle: url },
    outdir: "out",
    absWorkingDir: Deno.cwd(),
    bundle: true,
    format: "esm",
    target: "es2022",
    minify: true,
    // An error crosses from a Worker by the name of its class.
    keepNames: true,
    jsx: "automatic",
    jsxImportSource: PREACT,
    // So that under Deno the bundle fails where it would in a browser.
    define: { "Deno": "undefined", "import.meta.main": "false" },
    inject: [moduleUrl(globalsModule(PONYFILLS, `${KILN}npm/`))],
    plugins: [THROUGH_DENO],
    logLevel: "silent",
    write: false,
    metafile: true,
  }).catch(refuse);
  const [{ inputs, exports }] = Object.values(metafile.outputs);
  for (const [input, { bytesInOutput }] of Object.entries(inputs)) {
    if (bytesInOutput > 0 && !input.startsWith(`${BY_URL}:`)) noteBundled(input, Deno.cwd());
  }
  return { code: outputFiles[0].text, exports };
}
