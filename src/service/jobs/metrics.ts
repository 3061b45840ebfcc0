import { Counter, Gauge, Histogram, Registry } from "npm:prom-client@15.1.3";

/** From 10 ms to over an hour. */
const BUCKETS = Array.from({ length: 20 }, (_, i) => 0.01 * 2 ** i);

/** No label holds anything that a client chose, so their number is bounded and none is secret. */
export class Metrics {
  readonly registry: Registry = new Registry();
  readonly requests: Counter<"route" | "status"> = new Counter({
    name: "kiln_http_requests_total",
    help: "Requests that were answered.",
    labelNames: ["route", "status"],
    registers: [this.registry],
  });
  readonly proofs: Counter<"circuit" | "outcome"> = new Counter({
    name: "kiln_proofs_total",
    help: "Jobs that ended: proved, rejected as bad input, cancelled or failed.",
    labelNames: ["circuit", "outcome"],
    registers: [this.registry],
  });
  readonly proofSeconds: Histogram<"circuit"> = new Histogram({
    name: "kiln_proof_seconds",
    help: "From a job's acceptance to its proof.",
    labelNames: ["circuit"],
    buckets: BUCKETS,
    registers: [this.registry],
  });
  readonly stageSeconds: Histogram<"stage"> = new Histogram({
    name: "kiln_stage_seconds",
    help: "Each stage of the proofs that are made on this machine.",
    labelNames: ["stage"],
    buckets: BUCKETS,
    registers: [this.registry],
  });

  constructor() {
    this.gauge("process_resident_memory_bytes", "Resident memory.", () => Deno.memoryUsage().rss);
  }

  gauge(name: string, help: string, read: () => number): void {
    const collect = (): void => gauge.set(read());
    const gauge = new Gauge({ name, help, collect, registers: [this.registry] });
  }
}
