/**
 * Has the server make many small proofs for eight clients on loopback, and exits with 1 if its memory
 * keeps rising. `deno run -A bench/service/serve_memory.ts [PROOFS]`
 */
import { requireInteger } from "../../src/gpu/errors.ts";
import { median } from "../../src/workloads/timing.ts";
import { print } from "../../tasks/lib/terminal.ts";
import { startServer } from "../../tests/service/server.ts";
import { type Figure, report } from "../figures.ts";

const CLIENTS = 8;
const PARTS = 10;
const SAMPLES_IN_A_PART = 20;
const GAUGES = {
  "The server": "process_resident_memory_bytes",
  "Its device's process": "kiln_device_resident_memory_bytes",
};

async function measure(proofs: number): Promise<Figure[]> {
  await using server = await startServer();
  const stride = Math.floor(proofs / PARTS / SAMPLES_IN_A_PART);
  const samples: number[][] = [];
  let started = 0;
  await Promise.all(Array.from({ length: CLIENTS }, async () => {
    while (started < proofs) {
      const number = ++started;
      const { status, text } = await server.prove(number);
      if (status !== 200) throw new Error(text);
      if (number % stride > 0) continue;
      samples.push(await Promise.all(Object.values(GAUGES).map((name) => server.metric(name))));
    }
  }));
  return Object.keys(GAUGES).map((who, gauge) => {
    const parts = Array.from({ length: PARTS }, (_, part) => {
      const own = samples.slice(part * SAMPLES_IN_A_PART, (part + 1) * SAMPLES_IN_A_PART);
      return median(own.map((sample) => sample[gauge])) / 2 ** 20;
    });
    print(`${who}, by tenths of ${proofs} proofs: ${parts.map(Math.round).join(", ")} MiB`);
    return { what: `${who}, last tenth / fifth`, value: parts[9] / parts[4], atMost: 1.03 };
  });
}

// Heaps take about 20,000 proofs to reach their size, which must come before the fifth tenth.
const proofs = Number(Deno.args[0] ?? 60_000);
requireInteger("PROOFS", proofs, [PARTS * SAMPLES_IN_A_PART, 1_000_000]);
Deno.exit(report(await measure(proofs)));
