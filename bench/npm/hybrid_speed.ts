/**
 * Times the hybrid package beside the snarkjs that it depends on, in turn and in new processes or
 * pages. KILN_CURRENT_MESA names a current lavapipe's manifest.
 *
 * usage: SEMAPHORE_ARTIFACTS=FOLDER deno run -A bench/npm/hybrid_speed.ts [ROUNDS]
 */
import { cpSync } from "node:fs";
import { join } from "node:path";
import { requireInteger } from "../../src/gpu/errors.ts";
import { files } from "../../src/workloads/host/files.ts";
import { median } from "../../src/workloads/timing.ts";
import { columns } from "../../tasks/lib/format.ts";
import { print } from "../../tasks/lib/terminal.ts";
import { CURRENT_MESA } from "../../tests/configurations/configurations.ts";
import { runPeer } from "../../tests/groth16/support.ts";
import { install, pack, peerProgram, SWIFTSHADER } from "../../tests/npm/support.ts";
import { serveFolder } from "../../tests/support/serve.ts";
import { runProgram, scratchFolder } from "../../tests/support/tasks.ts";
import { type Figure, report } from "../figures.ts";
import { keyFolder } from "../groth16/groth16_keys.ts";
import { SEMAPHORE_INPUT } from "../groth16/semaphore_input.ts";

const PROOFS = 6;
const SIDES = ["snarkjs-original", "snarkjs"] as const;

interface Run {
  /** The first includes loading the package. */
  readonly seconds: number[];
  readonly provers: string[];
}

const rounds = Number(Deno.args[0] ?? 3);
requireInteger("ROUNDS", rounds, [1, 99]);
const artifacts = Deno.env.get("SEMAPHORE_ARTIFACTS");
if (!artifacts || !CURRENT_MESA || !SWIFTSHADER) {
  throw new Error("this needs SEMAPHORE_ARTIFACTS, KILN_CURRENT_MESA and Chromium");
}

using app = scratchFolder();
await pack(app.path);
await install(app.path, { dependencies: { snarkjs: "file:kiln-snarkjs-hybrid.tgz" } });
const sha256 = await keyFolder("sha256");
for (const kind of ["wasm", "zkey"]) {
  cpSync(join(artifacts, `semaphore-10.${kind}`), app.file(`Semaphore.${kind}`));
  cpSync(join(sha256, `circuit.${kind}`), app.file(`sha256.${kind}`));
}
const INPUTS = {
  Semaphore: SEMAPHORE_INPUT,
  sha256: { in: Array.from({ length: 512 }, (_, i) => i % 3 & 1) },
};
type Circuit = keyof typeof INPUTS;

function program(side: string, circuit: Circuit): string {
  return `export async function run() {
    const run = { seconds: [], provers: [] };
    for (let i = 0; i < ${PROOFS}; i++) {
      const start = performance.now();
      const library = await import("${side}");
      await library.groth16.fullProve(${
    JSON.stringify(INPUTS[circuit])
  }, "${circuit}.wasm", "${circuit}.zkey");
      run.seconds.push((performance.now() - start) / 1000);
      run.provers.push(Object(library).kiln?.lastProof.prover);
    }
    return run;
  }`;
}

async function inNode(code: string, env: Record<string, string>): Promise<Run> {
  const script = `${code} console.log(JSON.stringify(await run())); process.exit();`;
  const args = ["--input-type=module", "--eval", script];
  return JSON.parse(await runProgram("node", args, { cwd: app.path, env }));
}

async function inChromium(code: string, flags: string[]): Promise<Run> {
  await files.write(app.file("page.mjs"), code);
  await files.write(app.file("site/index.html"), "<!DOCTYPE html><title>Kiln</title>");
  const bundling = ["page.mjs", "--bundle", "--splitting", "--format=esm", "--outdir=site"];
  await runProgram(peerProgram("esbuild"), bundling, { cwd: app.path });
  await using server = serveFolder(app.file("site"), app.path);
  return JSON.parse(await runPeer("chromium.mjs", [server.url, ...flags]));
}

let caches = 0;
const mesa = (cache: string): Record<string, string> => (
  { VK_ICD_FILENAMES: CURRENT_MESA!, MESA_SHADER_CACHE_DIR: app.file(cache) }
);
const PLACES = {
  "Node, no adapter": (code: string) => inNode(code, { VK_ICD_FILENAMES: "absent" }),
  "Node, SwiftShader": (code: string) => inNode(code, { VK_ICD_FILENAMES: SWIFTSHADER! }),
  "Node, Mesa, cold": (code: string) => inNode(code, mesa(`cold${caches++}`)),
  "Node, Mesa, warm": (code: string) => inNode(code, mesa("warm")),
  "Chromium, no WebGPU": (code: string) => inChromium(code, ["--no-webgpu"]),
  "Chromium, SwiftShader": (code: string) => inChromium(code, []),
};
type Place = keyof typeof PLACES;

const cases: [Circuit, Place][] = [
  ...(Object.keys(PLACES) as Place[]).map((place): [Circuit, Place] => ["Semaphore", place]),
  ["sha256", "Node, Mesa, cold"],
  ["sha256", "Node, Mesa, warm"],
];
const rows = [[
  "Circuit",
  "Where",
  "snarkjs first",
  "later",
  "Hybrid first",
  "later",
  "worst",
  "by Kiln",
]];
const figures: Figure[] = [];
for (const circuit of Object.keys(INPUTS) as Circuit[]) {
  const { seconds } = await inNode(program("snarkjs", circuit), {
    ...mesa("warm"),
    KILN_PROVER: "kiln",
  });
  print(
    `${circuit}, insisting on Kiln, filling the cache: ${
      seconds.map((s) => s.toFixed(2)).join(", ")
    } s`,
  );
}
for (const [circuit, place] of cases) {
  const runs: Run[][] = [[], []];
  for (let round = 0; round < rounds; round++) {
    for (const side of round % 2 ? [1, 0] : [0, 1]) {
      runs[side].push(await PLACES[place](program(SIDES[side], circuit)));
    }
  }
  const [theirs, ours] = runs.map((side) => ({
    first: median(side.map(({ seconds }) => seconds[0])),
    later: median(side.flatMap(({ seconds }) => seconds.slice(1))),
    worst: median(side.map(({ seconds }) => Math.max(...seconds.slice(1)))),
  }));
  const byKiln = runs[1].flatMap(({ seconds, provers }) =>
    seconds.filter((_, i) => provers[i] === "kiln")
  );
  const times = [theirs.first, theirs.later, ours.first, ours.later, ours.worst];
  const kilns = `${byKiln.length} of ${rounds * PROOFS}${
    byKiln.length ? `, in ${median(byKiln).toFixed(2)}` : ""
  }`;
  rows.push([circuit, place, ...times.map((seconds) => seconds.toFixed(2)), kilns]);
  for (const which of ["first", "later"] as const) {
    figures.push({
      what: `${circuit}, ${place}: ${which} / snarkjs's`,
      value: ours[which] / theirs[which],
    });
  }
  if (circuit === "sha256" && place === "Node, Mesa, warm") {
    const ratio = byKiln.length > 0 ? median(byKiln) / theirs.later : Infinity;
    figures.push({ what: `${circuit}, ${place}: Kiln's / snarkjs's`, value: ratio });
  }
}
print(columns(rows));
report(figures);
