/**
 * Semaphore's own package under Node, unchanged: once with snarkjs, and once with the override.
 * Each must accept the other's proof and refuse a tampered one.
 *
 * usage: SEMAPHORE_ARTIFACTS=FOLDER deno run -A bench/groth16/semaphore_in_node.ts
 */
import { assertEquals } from "@std/assert";
import { resolve } from "node:path";
import { dawnEnvironment, installApplication } from "../../tests/npm/support.ts";
import { runProgram, scratchFolder } from "../../tests/support/tasks.ts";

const PROVE = `import { Group } from "@semaphore-protocol/group";
  import { Identity } from "@semaphore-protocol/identity";
  import { generateProof } from "@semaphore-protocol/proof";
  const identity = new Identity("a member");
  const group = new Group([1n, 2n, identity.commitment]);
  const files = { wasm: process.argv[1] + ".wasm", zkey: process.argv[1] + ".zkey" };
  const seconds = [];
  let proof;
  for (let i = 0; i < 4; i++) {
    const start = performance.now();
    proof = await generateProof(identity, group, "message", "scope", 10, files);
    seconds.push(Math.round(performance.now() - start) / 1000);
  }
  console.log(JSON.stringify({ proof, seconds }));`;

const VERIFY = `import { verifyProof } from "@semaphore-protocol/proof";
  const proof = JSON.parse(process.argv[1]);
  console.log(JSON.stringify([await verifyProof(proof), await verifyProof({ ...proof, message: "1" })]));`;

const artifacts = Deno.env.get("SEMAPHORE_ARTIFACTS");
if (!artifacts) {
  throw new Error("set SEMAPHORE_ARTIFACTS to the folder of @zk-kit/semaphore-artifacts");
}

const dependencies = Object.fromEntries(
  ["group", "identity", "proof"].map((name) => [`@semaphore-protocol/${name}`, "4.14.3"]),
);
using real = scratchFolder();
using overridden = scratchFolder();
await installApplication(real.path, { dependencies });
const overrides = { snarkjs: `file:${overridden.file("kiln-snarkjs.tgz")}` };
await installApplication(overridden.path, { dependencies, overrides });

async function run(cwd: string, script: string, argument: string): Promise<string> {
  // Only snarkjs needs help to exit.
  const code = cwd === real.path ? `${script} await globalThis.curve_bn128.terminate();` : script;
  const args = ["--input-type=module", "--eval", code, argument];
  return await runProgram("node", args, { cwd, env: dawnEnvironment() });
}

for (const [name, { path }] of Object.entries({ snarkjs: real, Kiln: overridden })) {
  const { proof, seconds } = JSON.parse(await run(path, PROVE, resolve(artifacts, "semaphore-10")));
  for (const judge of [real, overridden]) {
    assertEquals(JSON.parse(await run(judge.path, VERIFY, JSON.stringify(proof))), [true, false]);
  }
  console.log(`${name}: ${seconds.join(", ")} s a proof; both accept it, and refuse it tampered`);
}
