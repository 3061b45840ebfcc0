// Remakes tests/groth16/fixtures/generations with the old compilers on npm, and snarkjs's witness
// from each generator. Usage: node tests/peers/generation_fixtures.mjs
import { execFileSync } from "node:child_process";
import { copyFileSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { wtns } from "snarkjs";

const FIXTURES = fileURLToPath(new URL("../groth16/fixtures", import.meta.url));
const COMPILERS = {
  "0.5.2": "circom@0.5.2",
  "0.5.46": "circom@0.5.46",
  "2.0.3": "circom2@0.2.0",
  "2.0.6": "circom2@0.2.4",
};

const source = readFileSync(join(FIXTURES, "generations/circuit.circom"), "utf8");
const input = JSON.parse(readFileSync(join(FIXTURES, "bn254/input.json"), "utf8"));
for (const [version, compiler] of Object.entries(COMPILERS)) {
  const cwd = mkdtempSync(join(tmpdir(), "kiln-"));
  const first = version.startsWith("0");
  const modern = source.replaceAll("private ", "").replace("main", "main {public [determinant]}");
  writeFileSync(join(cwd, "circuit.circom"), first ? source : modern);
  execFileSync("npm", ["install", "--prefix", cwd, `compiler@npm:${compiler}`]);
  execFileSync("node", ["node_modules/compiler/cli.js", "circuit.circom", "--wasm"], { cwd });
  const kept = join(FIXTURES, "generations", version);
  copyFileSync(join(cwd, first ? "" : "circuit_js", "circuit.wasm"), `${kept}.wasm`);
  await wtns.calculate(input, `${kept}.wasm`, `${kept}.wtns`);
  rmSync(cwd, { recursive: true });
}
