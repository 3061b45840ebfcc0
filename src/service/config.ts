import { z } from "../deps/zod.ts";
import { MAX_JSON_BYTES } from "../groth16/witness/input.ts";
import { concurrencyKey, pipelineKeys } from "../workloads/proving/keys.ts";
import { pathKey } from "../workloads/workload.ts";
import { DEFAULT_TIMEOUT_SECONDS, MAX_TIMEOUT_SECONDS } from "./device/watchdog.ts";

const circuitName = z.string().regex(
  /^\w[\w.-]{0,63}$/,
  "expected a name of up to 64 letters, digits, underscores, dots and dashes",
);

const origin = z.string().refine(
  (text) => URL.parse(text)?.origin === text,
  'expected an origin as a browser sends it, such as "https://app.example.com", with no path',
);

const circuitSchema = z.strictObject({
  zkey: pathKey("The proving key."),
  wasm: pathKey("The witness generator. Clients that send witnesses need none.").optional(),
  sym: pathKey("circom's .sym file, from which errors take the names of missing inputs.")
    .optional(),
  sample_input: pathKey(
    "An input.json to prove when the circuit is loaded. If that fails, the circuit is refused.",
  ).optional(),
}).superRefine((circuit, context) => {
  for (const key of ["sym", "sample_input"] as const) {
    if (!circuit[key] || circuit.wasm) continue;
    context.addIssue({ code: "custom", path: [key], message: "needs wasm, the witness generator" });
  }
});

export const serverSchema = z.strictObject({
  host: z.string().min(1).default("127.0.0.1")
    .describe("Where to listen. Any but a loopback address needs KILN_TOKEN, or allow_anonymous."),
  port: z.int().min(0).max(65_535).default(8080).describe("With 0 the system picks a free one."),
  allow_anonymous: z.boolean().default(false)
    .describe("Serves on any host with no token, as behind a proxy that checks who calls."),
  cors_origins: z.array(origin).max(1000).default([])
    .describe("The origins of the web pages that may call the server. They need the token too."),
  circuits: z.record(circuitName, circuitSchema)
    .refine((all) => Object.keys(all).length > 0, "expected at least one [circuits.NAME]"),
  refuse_uncontributed_keys: z.boolean().default(false)
    .describe("Refuses a key straight from setup, under which anyone can forge. Else it warns."),
  device_timeout_seconds: z.int().min(1).max(MAX_TIMEOUT_SECONDS).default(DEFAULT_TIMEOUT_SECONDS)
    .describe("How long the device's process may show no sign of life before it is replaced."),
  max_jobs: z.int().min(1).max(100_000).default(32)
    .describe("The proofs that may wait or run at once, and as many verifications. More get 429."),
  max_body_mib: z.int().min(1).max(MAX_JSON_BYTES / 2 ** 20).default(4)
    .describe("The largest body. A witness may be as large as its circuit needs. More gets 413."),
  body_seconds: z.int().min(1).max(3600).default(30)
    .describe("The time for a body to arrive, and one second more for each MiB. Then it gets 408."),
  keep_seconds: z.int().min(1).max(604_800).default(600)
    .describe("How long the result of a polled job is kept."),
  max_results: z.int().min(1).max(1_000_000).default(10_000)
    .describe("The polled jobs that are kept. While none of them has been fetched, more get 429."),
  linger_seconds: z.int().min(0).max(3600).default(15)
    .describe("After SIGTERM and the last proof, how long to wait for results to be fetched."),
  concurrency: concurrencyKey.optional()
    .describe("The jobs in the pipeline at once. By default just enough to keep every stage busy."),
  ...pipelineKeys.shape,
});

export type ServerConfig = z.infer<typeof serverSchema>;

/** What a running server takes from new settings. */
export function reloaded(running: ServerConfig, wanted: ServerConfig): ServerConfig {
  const { circuits, refuse_uncontributed_keys } = wanted;
  return { ...running, circuits, refuse_uncontributed_keys };
}

export function differingKeys(a: ServerConfig, b: ServerConfig): string[] {
  const keys = Object.keys(serverSchema.shape) as (keyof ServerConfig)[];
  return keys.filter((key) => JSON.stringify(a[key]) !== JSON.stringify(b[key]));
}
