/** Connects to Redis. The URL is a secret, so nothing here ever puts any part of it in a message. */
import { Redis, type RedisOptions } from "npm:ioredis@6.2.0";
import { InputError, KilnError, messageOf } from "../../gpu/errors.ts";

export type { Redis };

/** Where a queue is. */
export interface QueueAddress {
  /** `redis://[[USER]:PASSWORD@]HOST[:PORT][/DATABASE]`, or `rediss://…` for TLS. */
  readonly url: string;
  /** A PEM certificate to trust for TLS, in the place of the system's. */
  readonly ca?: string;
  /**
   * Up to 64 letters, digits, dots, dashes and underscores.
   *
   * @default "proofs"
   */
  readonly queue?: string;
}

const RETRY_MS = 1000;
const CONNECT_MS = 10_000;

const MALFORMED =
  "the Redis URL must look like redis://[[USER]:PASSWORD@]HOST[:PORT][/DATABASE], " +
  "or start with rediss for TLS; percent-encode any of @:/?#% in the password";

/** `ca` is a PEM certificate to trust in place of the system's. */
export function parseRedisUrl(text: string, ca?: string): RedisOptions {
  const url = URL.parse(text.trim());
  const database = url && /^\/?(\d{0,9})$/.exec(url.pathname);
  if (!url?.hostname || !database || !/^rediss?:$/.test(url.protocol) || url.search || url.hash) {
    throw new InputError(MALFORMED);
  }
  const secure = url.protocol === "rediss:";
  if (ca !== undefined && !secure) throw new InputError("--ca needs a URL that starts with rediss");
  const host = url.hostname.replace(/^\[|\]$/g, "");
  // Shared front ends pick a certificate by the server's name, which may not be an address.
  const servername = /^[\d.]+$|:/.test(host) ? undefined : host;
  try {
    return {
      host,
      port: Number(url.port || 6379),
      db: Number(database[1]),
      username: decodeURIComponent(url.username) || undefined,
      password: decodeURIComponent(url.password) || undefined,
      tls: secure ? { ca, servername } : undefined,
    };
  } catch {
    throw new InputError(MALFORMED);
  }
}

/** A system error's message holds the address, and a reply's details may hold the password. */
export function describeRedisError(error: unknown): string {
  const { code } = Object(error) as { code?: unknown };
  return typeof code === "string" ? code : messageOf(error);
}

export function isOutOfMemory(error: unknown): boolean {
  return /\bOOM command not allowed/.test(messageOf(error));
}

/**
 * The first connection must succeed. One that drops later is retried for as long as it takes. BullMQ
 * copies these options for the connection on which a worker waits.
 */
export async function connect(options: RedisOptions): Promise<Redis> {
  let established = false;
  const redis = new Redis({
    maxRetriesPerRequest: null,
    retryStrategy: (): number | null => established ? RETRY_MS : null,
    // The check needs INFO, which many users are denied.
    enableReadyCheck: false,
    // After a failover the same address leads to the new primary. 2 sends the command again.
    reconnectOnError: ({ message }) => /\b(READONLY|LOADING|MASTERDOWN)\b/.test(message) && 2,
    ...options,
  });
  const greeting = Promise.withResolvers<unknown>();
  const timer = setTimeout(() => greeting.reject(new Error("no answer")), CONNECT_MS);
  redis.on("error", greeting.reject);
  redis.once("end", () => greeting.reject(new Error("it closed the connection")));
  redis.once("ready", greeting.resolve);
  try {
    await greeting.promise;
  } catch (error) {
    redis.disconnect();
    throw new KilnError(`cannot connect to Redis: ${describeRedisError(error)}`);
  } finally {
    clearTimeout(timer);
  }
  established = true;
  return redis;
}
