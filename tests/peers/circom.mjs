// Compiles a circuit into FOLDER/circuit.{r1cs,sym} and FOLDER/circuit_js/circuit.wasm.
import { execFileSync } from "node:child_process";
import { copyFileSync, cpSync, mkdirSync, readFileSync, realpathSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";

const installed = (path) =>
  realpathSync(fileURLToPath(new URL(`node_modules/${path}`, import.meta.url)));

/** snarkjs's and circom's name for each curve. */
export const PEER_CURVES = { "bn254": "bn128", "bls12-381": "bls12381" };

export function compileCircuit(source, curve, folder) {
  mkdirSync(folder, { recursive: true });
  copyFileSync(source, join(folder, "circuit.circom"));
  const options = ["--O2", "--r1cs", "--sym", "--wasm", "--prime", PEER_CURVES[curve]];
  // circom runs under WASI, and finds includes only below its working folder.
  if (readFileSync(source, "utf8").includes("circomlib/")) {
    cpSync(installed("circomlib/circuits"), join(folder, "circomlib/circuits"), {
      recursive: true,
    });
  }
  execFileSync("node", [installed("circom2/cli.js"), "circuit.circom", ...options], {
    cwd: folder,
  });
}

// Usage: node circom.mjs SOURCE CURVE FOLDER
if (process.argv[1] === fileURLToPath(import.meta.url)) compileCircuit(...process.argv.slice(2));
