/**
 * Builds the web page's files. They name each other relatively, in a folder that is named by their
 * hash, so a visitor never gets files of two builds.
 */
import { basename, join } from "node:path";
import { bundle, licences, ROOT } from "../pack/bundle.ts";
import { hashOf, publish, type Site } from "./publish.ts";
// So that Deno has fetched what is about to be bundled.
import "npm:preact@11.3.0";

const EXAMPLE = "tests/groth16/fixtures/bn254";
const COPIED = [
  ...["style.css", "othello/othello.css", "icon.svg"].map((name) => `web/${name}`),
  ...["circuit.zkey", "circuit.wasm", "input.json"].map((name) => `${EXAMPLE}/${name}`),
];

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
  const folder = hashOf(...[...site].flat());
  const page = await Deno.readTextFile(join(ROOT, "web/index.html"));
  return await publish(
    new Map([...site].map(([name, bytes]) => [`${folder}/${name}`, bytes])),
    page.replace(/ (href|src)="/g, `$&${folder}/`),
  );
}
