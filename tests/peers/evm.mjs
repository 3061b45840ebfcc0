// usage: node evm.mjs JOBS.json
// Compiles, deploys and calls verifier contracts. A job is {source, settings, hardfork, calls}, or
// has `zkey` in the place of `source` for the contract that snarkjs makes. A call is the flat list
// of its words, without the length of a list that is empty. Prints the answers and gas of each job.
import { Buffer } from "node:buffer";
import { readFileSync } from "node:fs";
import process from "node:process";
import { Common, Mainnet } from "@ethereumjs/common";
import { createEVM } from "@ethereumjs/evm";
import { zKey } from "snarkjs";
import solc from "solc";

const gasLimit = 16_000_000n;

function contractOfSnarkjs(zkey) {
  const path = new URL("node_modules/snarkjs/templates/verifier_groth16.sol.ejs", import.meta.url);
  return zKey.exportSolidityVerifier(zkey, { groth16: readFileSync(path, "utf8") });
}

function compile(content, settings) {
  const outputSelection = { "*": { "*": ["evm.bytecode.object", "evm.methodIdentifiers"] } };
  const { errors = [], contracts } = JSON.parse(solc.compile(JSON.stringify({
    language: "Solidity",
    sources: { verifier: { content } },
    settings: { evmVersion: "paris", ...settings, outputSelection },
  })));
  const messages = errors.map(({ formattedMessage }) => formattedMessage);
  if (!contracts) throw new Error(messages.join("\n"));
  return { ...contracts.verifier.Groth16Verifier.evm, warnings: messages };
}

async function run({ source, zkey, settings, hardfork = "prague", calls }) {
  const content = source ?? await contractOfSnarkjs(zkey);
  const { bytecode, methodIdentifiers, warnings } = compile(content, settings);
  const [[signature, selector]] = Object.entries(methodIdentifiers);
  const evm = await createEVM({ common: new Common({ chain: Mainnet, hardfork }) });
  async function send(to, hex) {
    const result = await evm.runCall({ to, data: Buffer.from(hex, "hex"), gasLimit });
    if (result.execResult.exceptionError) throw new Error(result.execResult.exceptionError.error);
    return result;
  }
  const { createdAddress } = await send(undefined, bytecode.object);
  // As in a transaction, the precompiles count as accessed already.
  for (let i = 1; i <= 17; i++) evm.journal.addAlwaysWarmAddress(i.toString(16).padStart(40, "0"));
  const [answers, gas] = [[], []];
  for (const call of calls) {
    const fixed = signature.includes("[4]") ? 16 : 8;
    const words = signature.endsWith("[])")
      ? call.toSpliced(fixed, 0, 32 * (fixed + 1), call.length - fixed)
      : call;
    const hex = words.map((word) => BigInt(word).toString(16).padStart(64, "0")).join("");
    const { returnValue, executionGasUsed } =
      (await send(createdAddress, selector + hex)).execResult;
    answers.push(BigInt(`0x${Buffer.from(returnValue).toString("hex")}`) === 1n);
    gas.push(Number(executionGasUsed));
  }
  return { signature, warnings, answers, gas };
}

const results = [];
for (const job of JSON.parse(readFileSync(process.argv[2], "utf8"))) results.push(await run(job));
console.log(JSON.stringify(results));
await globalThis.curve_bn128?.terminate();
