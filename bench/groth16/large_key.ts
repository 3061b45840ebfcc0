/**
 * Proves and verifies under a key with a domain of 2^BITS, and prints the time and the peak memory.
 * `deno run -A bench/groth16/large_key.ts BITS [MEMORY_MIB]`
 */
import { join } from "node:path";
import { resourceUsage } from "node:process";
import { requireInteger } from "../../src/gpu/errors.ts";
import { prove } from "../../src/groth16/mod.ts";
import { memoryFlag } from "../../tasks/lib/arguments.ts";
import { openGpu } from "../../tasks/lib/device.ts";
import { quietenMesa } from "../../tasks/lib/environment.ts";
import { print } from "../../tasks/lib/terminal.ts";
import { keyFolder } from "./groth16_keys.ts";
import { repeatedKey } from "./repeated_key.ts";

const SHA256_BITS = 16;

const bits = Number(Deno.args[0]);
requireInteger("BITS", bits, [SHA256_BITS, 26]);
const folder = await keyFolder("sha256");
const files = await repeatedKey({
  zkey: await Deno.readFile(join(folder, "circuit.zkey")),
  witness: await Deno.readFile(join(folder, "witness.wtns")),
}, 2 ** (bits - SHA256_BITS));

quietenMesa();
using gpu = await openGpu();
const start = performance.now();
await prove(gpu, files, { memoryBytes: memoryFlag(Deno.args[1]) });
const seconds = (performance.now() - start) / 1000;
print(
  `2^${bits}, a key of ${(files.zkey.size / 2 ** 30).toFixed(1)} GiB: proved and verified in ` +
    `${seconds.toFixed(0)} s, peak memory ${(resourceUsage().maxRSS / 2 ** 20).toFixed(2)} GiB\n` +
    `Adapter: ${gpu.adapter.name}`,
);
