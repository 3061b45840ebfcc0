/**
 * Queues N small jobs at once and prints the process's peak resident memory in bytes.
 * `deno run -A bench/groth16/pipeline/pipeline_memory.ts N`
 */
import { resourceUsage } from "node:process";
import { ProvingPipeline } from "../../../src/groth16/mod.ts";
import { quietenMesa } from "../../../tasks/lib/environment.ts";
import { print } from "../../../tasks/lib/terminal.ts";
import { fixture } from "../../../tests/groth16/support.ts";

quietenMesa();
const { zkey, wasm, input } = fixture();
using pipeline = new ProvingPipeline({ concurrency: 20 });
using key = await pipeline.load({ zkey, wasm });
const length = Number(Deno.args[0]);
await Promise.all(Array.from({ length }, (_, x) => key.prove([{ input: { ...input, x } }])));
print(String(1024 * resourceUsage().maxRSS));
