/**
 * Times whole processes that make and verify keys, Kiln's in turn with snarkjs's, and prints the
 * medians. Where both must write the same bytes, it fails if they do not.
 *
 * usage: deno run -A bench/groth16/keys/against_snarkjs.ts [ROUNDS]
 */
import { join } from "node:path";
import { requireInteger } from "../../../src/gpu/errors.ts";
import { sameBytes } from "../../../src/groth16/keys/host/hash.ts";
import { median } from "../../../src/workloads/timing.ts";
import { print } from "../../../tasks/lib/terminal.ts";
import { runPeer } from "../../../tests/groth16/support.ts";
import { scratchFile } from "../commands.ts";
import { keyFolder } from "../groth16_keys.ts";
import { kiln, once, poseidon, powers } from "./files.ts";

const rounds = Number(Deno.args[0] ?? 3);
requireInteger("ROUNDS", rounds, [1, 100]);

const [r1cs, small, large] = [await poseidon(), await powers(12), await powers(14)];
const ptau = await once("prepared14.ptau", (path) => kiln(["pt2", large, path]));
const first = await once("poseidon64_0.zkey", (path) => kiln(["g16s", r1cs, ptau, path]));
const last = await once("poseidon64_1.zkey", (path) => kiln(["zkc", first, path]));
const chain = join(await keyFolder("poseidon_chain"), "circuit.zkey");

const WORK: { name: string; args(output: string): string[]; exact?: boolean }[] = [
  { name: "`prepare phase2`, 2^12", args: (output) => ["pt2", small, output], exact: true },
  { name: "`powersoftau contribute`, 2^12", args: (output) => ["ptc", small, output, "-e=any"] },
  {
    name: "`groth16 setup`, 15,360 constraints",
    args: (output) => ["g16s", r1cs, ptau, output],
    exact: true,
  },
  { name: "`zkey verify`, the same", args: () => ["zkv", r1cs, ptau, last] },
  {
    name: "`zkey contribute`, `poseidon_chain`",
    args: (output) => ["zkc", chain, output, "-e=any"],
  },
];

async function secondsOf(run: () => Promise<unknown>): Promise<number> {
  const start = performance.now();
  await run();
  return (performance.now() - start) / 1000;
}

print("| Work | snarkjs | Kiln | Kiln's speed | With no shader cache |");
print(`|${" - |".repeat(5)}`);
for (const { name, args, exact } of WORK) {
  const [ours, theirs] = ["ours.out", "theirs.out"].map(scratchFile);
  const cold = await secondsOf(() => kiln(args(ours), { MESA_SHADER_CACHE_DISABLE: "true" }));
  await kiln(args(ours));
  const times: [number[], number[]] = [[], []];
  for (let round = 0; round < rounds; round++) {
    times[0].push(
      await secondsOf(() => runPeer("node_modules/snarkjs/build/cli.cjs", args(theirs))),
    );
    times[1].push(await secondsOf(() => kiln(args(ours))));
  }
  if (exact && !sameBytes(await Deno.readFile(ours), await Deno.readFile(theirs))) {
    throw new Error(`${name}: the two files differ`);
  }
  for (const path of [ours, theirs]) await Deno.remove(path).catch(() => {});
  const [peer, own] = times.map(median);
  const speed = (seconds: number): string => `${(peer / seconds).toFixed(1)}×`;
  print(
    `| ${name} | ${peer.toFixed(1)} s | ${own.toFixed(2)} s | ${speed(own)} | ${speed(cold)} |`,
  );
}
