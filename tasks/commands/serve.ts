import { once } from "node:events";
import { setTimeout as sleep } from "node:timers/promises";
import { InputError, KilnError, messageOf } from "../../src/gpu/errors.ts";
import { type ServerConfig, serverSchema } from "../../src/service/config.ts";
import { TOKEN_VARIABLE } from "../../src/service/http/access.ts";
import { ProvingService } from "../../src/service/mod.ts";
import { hidingUrls, parseArguments } from "../lib/arguments.ts";
import { describeDevice } from "../lib/device.ts";
import { catchStop, variable } from "../lib/environment.ts";
import { readSettings, splitSetting, validateSettings } from "../lib/settings.ts";
import { print, printJson, tell } from "../lib/terminal.ts";
import { addressIn, QUEUE_FLAGS, URL_VARIABLE } from "../proving/queue_flags.ts";

export const help = `Usage: serve FILE.toml [OPTIONS]

Makes Groth16 proofs over HTTP. tasks/serve/server.toml is a sample file, and docs/service.md and
GET /openapi.json describe the routes.

  --set KEY=VALUE  override a key, as in --set port=9000; may be repeated
  --redis URL      hand the jobs to "queue work", and prove nothing here. Prefer the variable
                   ${URL_VARIABLE}. --ca FILE and --queue NAME are as for queue
  --json           at the end, print the counts of jobs as one JSON object

With ${TOKEN_VARIABLE} set, requests need "Authorization: Bearer TOKEN".
SIGTERM or Ctrl-C finishes the jobs that were accepted, and then stops.
SIGHUP reloads the circuits, and loses no request.`;

const FLAGS = { ...QUEUE_FLAGS, set: "values", json: "switch" } as const;

/** For the last answers to leave. A client that never reads its own must not hold the process. */
const CLOSING_MS = 5000;

function listen(
  { host, port }: ServerConfig,
  service: ProvingService,
): Deno.HttpServer {
  const shown = host.includes(":") ? `[${host}]` : host;
  try {
    const onListen = ({ port }: Deno.NetAddr): void => tell(`Listening on http://${shown}:${port}`);
    return Deno.serve({ hostname: host, port, onListen }, (request) => service.fetch(request));
  } catch (cause) {
    throw new KilnError(`cannot listen on ${shown}:${port}: ${messageOf(cause)}`, { cause });
  }
}

/** Signals that come during a reload make one more after it. Windows has no such signal. */
function reloadOnHangUp(
  opened: Promise<ProvingService>,
  readConfig: () => Promise<ServerConfig>,
): void {
  if (Deno.build.os === "windows") return;
  let [idle, waiting] = [opened, false];
  async function reload(service: ProvingService): Promise<ProvingService> {
    waiting = false;
    try {
      await service.reload(await readConfig());
    } catch (error) {
      tell(`The reload failed, and the circuits stay as they were: ${messageOf(error)}`);
    }
    return service;
  }
  Deno.addSignalListener("SIGHUP", () => {
    if (!waiting) idle = idle.then(reload);
    waiting = true;
  });
}

async function serve(args: string[]): Promise<number> {
  const { flags, positionals: [file] } = parseArguments(args, FLAGS, 1);
  if (!file) throw new InputError("serve needs a FILE.toml that names the circuits; see --help");
  const readConfig = async (): Promise<ServerConfig> => {
    const keys = await readSettings(file);
    return validateSettings(serverSchema, { file, keys, changes: flags.set.map(splitSetting) });
  };
  const listening = Promise.withResolvers<ProvingService>();
  // From the start, since the signal would end a server that is still loading.
  reloadOnHangUp(listening.promise, readConfig);
  const config = await readConfig();
  // Not `variable`: a token that cannot be read must be an error, and never an open server.
  const token = Deno.env.get(TOKEN_VARIABLE);
  const queued = flags.redis || flags.ca || flags.queue || variable(URL_VARIABLE);
  const redis = queued ? await addressIn(flags) : undefined;
  const { adapter = null, profile } = redis ? {} : await describeDevice();
  if (adapter) tell(`Loading ${Object.keys(config.circuits).join(", ")} on ${adapter}`);

  await using service = await ProvingService.open(config, { token, redis, profile, log: tell });
  using stop = catchStop();
  const server = listen(config, service);
  listening.resolve(service);

  await once(stop.signal, "abort");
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
