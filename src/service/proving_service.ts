import { CALLBACK, checkOptions, type Rules, secret, TEXT } from "../gpu/options.ts";
import { PROFILE, type ProfileOption } from "../gpu/profile.ts";
import { CALL_RULES, type CallOptions, countSteps } from "../gpu/progress.ts";
import { parseSettings } from "../workloads/host/settings.ts";
import { serverSchema } from "./config.ts";
import { openLocalBackend } from "./device/local_backend.ts";
import { Access } from "./http/access.ts";
import { createApp, requireBasePath } from "./http/app.ts";
import type { Backend, BackendParts } from "./jobs/backend.ts";
import { openCircuits } from "./jobs/circuits.ts";
import { Jobs } from "./jobs/jobs.ts";
import { Metrics } from "./jobs/metrics.ts";
import { Verifiers } from "./jobs/verifiers.ts";
import { QUEUE_ADDRESS } from "./queue/address_rule.ts";
import type { QueueAddress } from "./queue/connection.ts";

/** The keys of a server's file. */
export interface ServiceSettings {
  /** By name: the path of the proving key, and of the witness generator if clients send inputs. */
  readonly circuits: Readonly<Record<string, { readonly zkey: string; readonly wasm?: string }>>;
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
  { redis, profile, signal }: ServiceOptions,
): Promise<Backend> {
  if (!redis) return await openLocalBackend(parts, { profile, signal });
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
  readonly #owned: AsyncDisposableStack;

  private constructor(
    jobs: Jobs,
    owned: AsyncDisposableStack,
    /** Answers a request. A failure is a response, and never an error. */
    readonly fetch: (request: Request) => Promise<Response>,
  ) {
    this.#jobs = jobs;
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
    const circuits = await openCircuits(config, owned);
    await stepEnded();
    const verifiers = owned.use(new Verifiers(circuits));
    const parts = { config, circuits, verifiers, metrics: new Metrics(), log };
    const backend = owned.use(await openBackend(parts, options));
    await stepEnded();
    const jobs = new Jobs(parts, backend);
    return new ProvingService(jobs, owned.move(), createApp(jobs, { access, basePath }));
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
    return this.#jobs.drain();
  }

  /** Closes the device or the queue, and the keys. Unfinished jobs fail. */
  async [Symbol.asyncDispose](): Promise<void> {
    this.#jobs.stop();
    await this.#owned.disposeAsync();
  }
}
