// usage: node both.mjs FIXTURE
// What both packages must do when they prove with Kiln. The folder has the key in pieces too.
import assert from "node:assert/strict";
import { Buffer } from "node:buffer";
import { once } from "node:events";
import { readFileSync } from "node:fs";
import { createRequire } from "node:module";
import { dirname, join } from "node:path";
import process from "node:process";
import { compileFunction, createContext } from "node:vm";
import { isMainThread, parentPort, Worker } from "node:worker_threads";
import { groth16, kiln, wtns, zKey } from "snarkjs";

const [zkey, wasm, witness] = ["circuit.zkey", "circuit.wasm", "witness.wtns"]
  .map((name) => join(process.argv[2], name));
const input = JSON.parse(readFileSync(join(process.argv[2], "input.json")));
kiln.configure({ prover: "kiln" });

/** As Jest loads a package: in a context of its own, with no `import()` and no ES modules. */
function requireInSandbox(name) {
  const { Uint8Array, ArrayBuffer, TextDecoder, TextEncoder, URL, AbortSignal, crypto } =
    globalThis;
  const globals = { Uint8Array, ArrayBuffer, TextDecoder, TextEncoder, URL, AbortSignal, crypto };
  const parsingContext = createContext({ ...globals, setTimeout, performance, process });
  const modules = new Map();
  const loaderAt = (place) => (name) => {
    const real = createRequire(place);
    if (name === "node:module") {
      return {
        createRequire: (place) =>
          Object.assign(loaderAt(place), { resolve: createRequire(place).resolve }),
      };
    }
    if (name.startsWith("node:") || name.endsWith(".node")) return real(name);
    const path = real.resolve(name);
    if (!modules.has(path)) {
      const module = modules.set(path, { exports: {} }).get(path);
      const names = ["module", "exports", "require", "__filename", "__dirname"];
      compileFunction(readFileSync(path, "utf8"), names, { parsingContext })(
        module,
        module.exports,
        loaderAt(path),
        path,
        dirname(path),
      );
    }
    return modules.get(path).exports;
  };
  return loaderAt(import.meta.url)(name);
}

async function main() {
  const prepared = await kiln.prepare(zkey);
  const [stages, reports, lines] = [[], [], []];
  const options = {
    onProgress: ({ stage }) => stages.push(stage),
    onProof: (r) => reports.push(r),
  };
  const { proof, publicSignals } = await groth16.fullProve(
    input,
    wasm,
    prepared,
    null,
    { onLog: (line) => lines.push(line) },
    options,
  );
  assert.deepEqual(lines, [`x is ${input.x}`]);
  assert.deepEqual(stages, ["computing the witness", "proving", "checking the proof", "done"]);
  assert.deepEqual([reports, kiln.lastProof.prover], [[kiln.lastProof], "kiln"]);
  await globalThis.curve_bn128.terminate();
  assert.ok(
    await groth16.verify(
      JSON.parse(readFileSync(join(process.argv[2], "verification_key.json"))),
      publicSignals,
      proof,
    ),
  );
  assert.deepEqual((await wtns.exportJson(witness)).slice(1, 3), publicSignals.map(BigInt));
  assert.deepEqual((await groth16.prove("pieces.zkey", witness)).publicSignals, publicSignals);
  await assert.rejects(
    groth16.fullProve({ ...input, determinant: 0 }, wasm, zkey),
    /Assert Failed/,
  );
  await assert.rejects(zKey.exportVerificationKey(Buffer.from("<html>")), /error page/);

  const cancel = new AbortController();
  const cancelling = { signal: cancel.signal, onProgress: () => cancel.abort("enough") };
  const [cancelled, kept] = await Promise.allSettled(
    [cancelling, {}].map((each) => groth16.prove(zkey, witness, null, each)),
  );
  assert.deepEqual([cancelled.reason, kept.status], ["enough", "fulfilled"]);

  const worker = new Worker(new URL(import.meta.url), { argv: process.argv.slice(2) });
  await once(worker, "message");
  await worker.terminate();

  const sandboxed = await requireInSandbox("snarkjs").groth16.prove(zkey, witness, null, {
    prover: "kiln",
  });
  assert.deepEqual([...sandboxed.publicSignals], publicSignals);
}

if (isMainThread) await main();
else {
  const onProgress = ({ stage }) => stage === "proving" && parentPort.postMessage(stage);
  for (;;) await groth16.prove(zkey, witness, null, { onProgress });
}
