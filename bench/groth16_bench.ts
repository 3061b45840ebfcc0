/** Groth16 beside snarkjs. Kiln verifies each proof as it goes, and snarkjs does not. */
import { join } from "node:path";
import { Prover } from "../src/groth16/mod.ts";
import type { LineProcess } from "../src/othello/match/gtp_player.ts";
import { runPeer } from "../tests/groth16/support.ts";
import { testGpu } from "../tests/support/gpu.ts";
import { ROOT, runTask } from "../tests/support/tasks.ts";
import { keyFolders } from "./groth16_keys.ts";
import { proveWithSnarkjs, startSnarkjs } from "./loaded_snarkjs.ts";

const RUNS = { n: 3, warmup: 1 };
const OUTPUTS = ["proof.json", "public.json"].map((name) => join(ROOT, ".cache/groth16", name));
await Deno.mkdir(join(ROOT, ".cache/groth16"), { recursive: true });

for (const [name, folder] of await keyFolders()) {
  const [zkey, wtns] = [join(folder, "circuit.zkey"), join(folder, "witness.wtns")];
  const command = ["groth16", "prove", zkey, wtns, ...OUTPUTS];

  let group = `Groth16 ${name}, whole process`;
  Deno.bench(`snarkjs: ${group}`, { group, baseline: true, ...RUNS }, async () => {
    await runPeer("node_modules/snarkjs/build/cli.cjs", command);
  });
  Deno.bench(`Kiln: ${group}`, { group, ...RUNS }, async () => {
    const { code, stderr } = await runTask(command);
    if (code !== 0) throw new Error(stderr);
  });

  group = `Groth16 ${name}, key loaded`;
  let peer: LineProcess | undefined;
  Deno.bench(`snarkjs: ${group}`, { group, baseline: true, ...RUNS }, async () => {
    await proveWithSnarkjs(peer ??= startSnarkjs(folder));
  });
  let prover: Prover | undefined;
  Deno.bench(`Kiln: ${group}`, { group, ...RUNS }, async (timer) => {
    await peer?.stop();
    prover ??= await Prover.load(await testGpu(), await Deno.readFile(zkey));
    const witness = await Deno.readFile(wtns);
    timer.start();
    await prover.prove(witness);
    timer.end();
  });
}
