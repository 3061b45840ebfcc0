import { UsageError } from "../gpu/errors.ts";
import { CALLBACK, checkOptions, type Rules, secret, TEXT } from "../gpu/options.ts";
import { PROFILE, type ProfileOption } from "../gpu/profile.ts";
import { CALL_RULES, type CallOptions, countSteps } from "../gpu/progress.ts";
import { Slots } from "../runtime/scheduler/slots.ts";
import { parseSettings } from "../workloads/host/settings.ts";
import { differingKeys, reloaded, serverSchema } from "./config.ts";
import { LocalBackend } from "./device/local_backend.ts";
import { Access } from "./http/access.ts";
import { createApp, requireBasePath } from "./http/app.ts";
import type { Backend, BackendParts } from "./jobs/backend.ts";
import { Catalog } from "./jobs/catalog.ts";
import { Jobs } from "./jobs/jobs.ts";
import { Metrics } from "./jobs/metrics.ts";
import { Verifiers } from "./jobs/verifiers.ts";
import { QUEUE_ADDRESS } from "./queue/address_rule.ts";
import type { QueueAddress } from "./queue/connection.ts";

/** The keys of a server's file. */
export interface ServiceSettings {
  /** By name, the paths of each circuit's files. It needs `wasm` if clients send inputs. */
  readonly circuits: Readonly<
    Record<string, {
      readonly zkey: string;
      readonly wasm?: string;
      readonly sym?: string;
      readonly sample_input?: string;
    }>
  >;
  /** Any other key of the file. Each has a default. */
  readonly [key: string]: unknown;
}

/**
 * Options of {@linkcode ProvingService.open}: what has no place in a server's file. `signal` and
 * `onProgress` are for the opening alone.
 */
export interface ServiceOptions extends CallOptions {
  /** With one, every route but `/health` and `/ready` needs `Authorization: Bearer TOKEN`. */
  readonly token?: string;
  /** Hands the jobs to the workers of this queue, and needs no device. */
  readonly redis?: QueueAddress;
  /**
   * What goes before each route's path, such as `"/prover"`.
   *
   * @default ""
   */
  readonly basePath?: string;
  /** How to size the kernels, as for `Gpu.open`. */
  readonly profile?: ProfileOption;
  /**
   * Gets a line for each event that an operator should know of.
   *
   * @default () => {}
   */
  readonly log?: (line: string) => void;
}

const RULES: Rules<ServiceOptions> = {
  ...CALL_RULES,
  token: secret(TEXT),
  redis: QUEUE_ADDRESS,
  basePath: TEXT,
  profile: PROFILE,
  log: CALLBACK,
};

async function openBackend(
  parts: BackendParts,
  { redis, profile }: ServiceOptions,
): Promise<Backend> {
  if (!redis) return new LocalBackend(parts, profile);
  // BullMQ is slow to load, and one machine never needs it.
  const { QueueBackend } = await import("./queue/queue_backend.ts");
  return await QueueBackend.open(parts, redis);
}

/**
 * The routes of `serve`, for a server of the application's own.
 *
 * @example
 * ```ts
 * import { ProvingService } from "./mod.ts";
 *
 * const folder = "tests/groth16/fixtures/bn254";
 * const circuits = { demo: { zkey: `${folder}/circuit.zkey`, wasm: `${folder}/circuit.wasm` } };
 * await using service = await ProvingService.open({ circuits }, { basePath: "/zk" });
 * const answer = await service.fetch(new Request("http://localhost/zk/circuits"));
 * console.log(await answer.json());
 * ```
 */
export class ProvingService implements AsyncDisposable {
  readonly #jobs: Jobs;
  readonly #backend: Backend;
  readonly #owned: AsyncDisposableStack;
  readonly #reloading = new Slots(1);
  readonly #stopping = new AbortController();

  private constructor(
    { jobs, backend }: { jobs: Jobs; backend: Backend },
    owned: AsyncDisposableStack,
    /** Answers a request. A failure is a response, and never an error. */
    readonly fetch: (request: Request) => Promise<Response>,
  ) {
    this.#jobs = jobs;
    this.#backend = backend;
    this.#owned = owned;
  }

  /**
   * Loads every circuit's key on the device, or uploads it to Redis. It listens nowhere.
   *
   * @param settings The keys of a server's file. Paths are relative to the current folder.
   * @param options The token, the queue, the routes' prefix and the log.
   * @throws {InputError} when a key, an option or a circuit's file is bad.
   * @throws {NoAdapterError} when there is neither a queue nor a WebGPU adapter.
   * @throws {KilnError} when Redis cannot be reached, or refuses the keys.
   */
  static async open(
    settings: ServiceSettings,
    options: ServiceOptions = {},
  ): Promise<ProvingService> {
    options = checkOptions(options, RULES);
    const config = parseSettings(serverSchema, settings);
    const { token, basePath = "", log = (): void => {} } = options;
    const access = new Access(config, token);
    requireBasePath(basePath);
    const stepEnded = countSteps(2, options);
    await using owned = new AsyncDisposableStack();
    const parts = { config, verifiers: owned.use(new Verifiers()), metrics: new Metrics(), log };
    const catalog = owned.use(new Catalog(parts));
    const backend = owned.use(await openBackend(parts, options));
    await stepEnded();
    await catalog.replace(config, backend, options.signal);
    await stepEnded();
    const jobs = new Jobs(parts, catalog, backend);
    const app = createApp(jobs, { access, basePath });
    return new ProvingService({ jobs, backend }, owned.move(), app);
  }

  /**
   * Reads every circuit's files again, and switches to them once all are loaded. Requests are
   * answered meanwhile, and a job ends under the key that it began with. If this throws, nothing has
   * changed.
   *
   * @param settings As for `open`. Only `circuits` and `refuse_uncontributed_keys` take effect, and
   *   the log names any other key that differs.
   * @throws {InputError} when a key or a circuit's file is bad.
   * @throws {UsageError} when the service is stopping.
   * @throws {KilnError} when the device or Redis does not take a key.
   */
  async reload(settings: ServiceSettings): Promise<void> {
    const { catalog, parts: { config: running, log } } = this.#jobs;
    const { signal } = this.#stopping;
    const wanted = parseSettings(serverSchema, settings);
    const config = reloaded(running, wanted);
    using _turn = await this.#reloading.take(signal);
    const changed = await catalog.replace(config, this.#backend, signal);
    const ignored = differingKeys(config, wanted);
    if (ignored.length > 0) log(`warning: only a restart changes ${ignored.join(", ")}`);
    const served = [...catalog.circuits.keys()].join(", ");
    log(`Reloaded. Serving ${served}; new or changed: ${changed.join(", ") || "none"}`);
  }

  /** How many jobs have ended, by their outcome. A rejected one had bad input. */
  get ended(): Record<"proved" | "rejected" | "cancelled" | "failed", number> {
    return { ...this.#jobs.ended };
  }

  /**
   * Refuses new work, finishes what was accepted, and waits up to `linger_seconds` for results to be
   * fetched. Keep passing requests to `fetch` meanwhile.
   */
  drain(): Promise<void> {
    this.#stopReloading();
    return this.#jobs.drain();
  }

  /** Closes the device or the queue, and the keys. Unfinished jobs fail. */
  async [Symbol.asyncDispose](): Promise<void> {
    this.#stopReloading();
    this.#jobs.stop();
    await this.#owned.disposeAsync();
  }

  #stopReloading(): void {
    this.#stopping.abort(new UsageError("the server is stopping"));
  }
}
