import { once } from "node:events";
import { setTimeout as sleep } from "node:timers/promises";
import { InputError, KilnError, messageOf } from "../../src/gpu/errors.ts";
import { ProvingPipeline } from "../../src/groth16/pipeline/pipeline.ts";
import { controlsKey, optionsOf } from "../../src/workloads/proving/keys.ts";
import { type Flags, hidingUrls, parseArguments } from "../lib/arguments.ts";
import { describeDevice } from "../lib/device.ts";
import { catchStop, variable } from "../lib/environment.ts";
import { readSettings, splitSetting, validateSettings } from "../lib/settings.ts";
import { print, printJson, tell } from "../lib/terminal.ts";
import { URL_VARIABLE } from "../queue/connection.ts";
import { openStore, QUEUE_FLAGS } from "../queue/flags.ts";
import { Access, TOKEN_VARIABLE } from "../serve/access.ts";
import { createApp } from "../serve/app.ts";
import type { Backend } from "../serve/backend.ts";
import { openCircuits } from "../serve/circuits.ts";
import { type ServerConfig, serverSchema } from "../serve/config.ts";
import { localBackend } from "../serve/local_backend.ts";
import { Metrics } from "../serve/metrics.ts";
import { QueueBackend } from "../serve/queue_backend.ts";
import { Service } from "../serve/service.ts";

export const help = `Usage: serve FILE.toml [OPTIONS]

Makes Groth16 proofs over HTTP. tasks/serve/server.toml is a sample file, and docs/service.md and
GET /openapi.json describe the routes.

  --set KEY=VALUE  override a key, as in --set port=9000; may be repeated
  --redis URL      hand the jobs to "queue work", and prove nothing here. Prefer the variable
                   ${URL_VARIABLE}. --ca FILE and --queue NAME are as for queue
  --json           at the end, print the counts of jobs as one JSON object

With ${TOKEN_VARIABLE} set, requests need "Authorization: Bearer TOKEN".
SIGTERM or Ctrl-C finishes the jobs that were accepted, and then stops.`;

const FLAGS = { ...QUEUE_FLAGS, set: "values", json: "switch" } as const;

/** For the last answers to leave. A client that never reads its own must not hold the process. */
const CLOSING_MS = 5000;

async function openBackend(
  flags: Flags<typeof FLAGS>,
  { config, circuits, metrics }: Omit<Service["parts"], "backend">,
  owner: AsyncDisposableStack,
): Promise<{ backend: Backend; adapter: string | null }> {
  if (flags.redis || flags.ca || flags.queue || variable(URL_VARIABLE)) {
    const store = owner.use(await openStore(flags));
    return { backend: await QueueBackend.open(store, circuits.values()), adapter: null };
  }
  const { adapter, profile } = await describeDevice();
  const setting = { concurrency: config.concurrency, controls: controlsKey.parse({}) };
  const pipeline = owner.use(new ProvingPipeline({ ...optionsOf(config, setting), profile }));
  tell(`Loading ${[...circuits.keys()].join(", ")} on ${adapter}`);
  const backend = await localBackend(
    pipeline,
    circuits.values(),
    ({ name, start, end }) => metrics.stageSeconds.observe({ stage: name }, (end - start) / 1000),
  );
  return { backend, adapter };
}

function listen(
  { host, port }: ServerConfig,
  handler: ReturnType<typeof createApp>,
): Deno.HttpServer {
  const shown = host.includes(":") ? `[${host}]` : host;
  try {
    const onListen = ({ port }: Deno.NetAddr): void => tell(`Listening on http://${shown}:${port}`);
    return Deno.serve({ hostname: host, port, onListen }, (request) => handler(request));
  } catch (cause) {
    throw new KilnError(`cannot listen on ${shown}:${port}: ${messageOf(cause)}`, { cause });
  }
}

async function serve(args: string[]): Promise<number> {
  const { flags, positionals: [file] } = parseArguments(args, FLAGS, 1);
  if (!file) throw new InputError("serve needs a FILE.toml that names the circuits; see --help");
  const settings = { file, keys: await readSettings(file), changes: flags.set.map(splitSetting) };
  const config = validateSettings(serverSchema, settings);
  // Not `variable`: a token that cannot be read must be an error, and never an open server.
  const access = new Access(config, Deno.env.get(TOKEN_VARIABLE));

  await using owner = new AsyncDisposableStack();
  const parts = { config, circuits: await openCircuits(config, owner), metrics: new Metrics() };
  const { backend, adapter } = await openBackend(flags, parts, owner);
  const service = owner.use(new Service({ ...parts, backend }));
  const { signal } = owner.use(catchStop());
  const server = listen(config, createApp(service, access));

  await once(signal, "abort");
  tell("Finishing the jobs that were accepted");
  await service.drain();
  await Promise.race([server.shutdown(), sleep(CLOSING_MS)]);
  if (flags.json) printJson({ adapter, ...service.ended });
  else print(Object.entries(service.ended).map(([what, count]) => `${count} ${what}`).join(", "));
  return 0;
}

export function main(args: string[]): Promise<number> {
  return hidingUrls(args, () => serve(args));
}
