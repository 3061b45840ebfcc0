/** Builds the web page's files. They all lie in one folder and name each other relatively. */
import { createHash } from "node:crypto";
import { basename, join } from "node:path";
import { bundle, licences, ROOT } from "../pack/bundle.ts";
// So that Deno has fetched what is about to be bundled.
import "npm:preact@11.3.0";

export type Site = ReadonlyMap<string, Uint8Array<ArrayBuffer>>;

const EXAMPLE = "tests/groth16/fixtures/bn254";
const COPIED = [
  ...["index.html", "style.css", "othello/othello.css", "icon.svg"].map((name) => `web/${name}`),
  ...["circuit.zkey", "circuit.wasm", "input.json"].map((name) => `${EXAMPLE}/${name}`),
];

async function serviceWorker(site: Site): Promise<Uint8Array<ArrayBuffer>> {
  const hash = createHash("sha256");
  for (const bytes of site.values()) hash.update(bytes);
  const listing = JSON.stringify({ files: [...site.keys()], digest: hash.digest("hex") });
  const entries = { service_worker: "web/service_worker.ts" };
  const built = await bundle({ platform: "browser", format: "esm", entries, whole: true });
  return new TextEncoder().encode(`const SITE = ${listing};\n${Object.values(built)[0]}`);
}

export async function buildSite(): Promise<Site> {
  // Each is bundled alone, so that none carries code that only another needs.
  const entries = {
    main: "web/main.tsx",
    othello_worker: "web/othello/othello_worker.ts",
    prove_worker: "web/prove/prove_worker.ts",
    device_worker: "web/device/device_worker.ts",
  };
  const scripts = await Promise.all(
    Object.entries(entries).map(([name, path]) =>
      bundle({ platform: "browser", format: "esm", entries: { [name]: path }, forPage: true })
    ),
  );
  const texts = Object.assign({ "LICENSE.txt": await licences() }, ...scripts);
  const site = new Map<string, Uint8Array<ArrayBuffer>>();
  for (const [path, text] of Object.entries<string>(texts)) {
    site.set(basename(path), new TextEncoder().encode(text));
  }
  for (const path of COPIED) site.set(basename(path), await Deno.readFile(join(ROOT, path)));
  return site.set("service_worker.js", await serviceWorker(site));
}
