import type { Redis } from "./connection.ts";

/** How long a worker's heartbeat stays valid. */
const LIFE_SECONDS = 5;

// By Redis's clock, so that the machines' own need not agree.
const SIGN = `
  local now = redis.call("TIME")[1]
  redis.call("ZREMRANGEBYSCORE", KEYS[1], "-inf", now)
  redis.call("ZADD", KEYS[1], now + ARGV[2], ARGV[1])
  redis.call("EXPIRE", KEYS[1], ARGV[2])`;

const COUNT = `return redis.call("ZCOUNT", KEYS[1], "(" .. redis.call("TIME")[1], "+inf")`;

/** Counts live workers by their heartbeats, since a hung worker keeps its connection open. */
export class Roster {
  constructor(private readonly redis: Redis, private readonly key: string) {}

  async sign(worker: string): Promise<void> {
    await this.redis.eval(SIGN, 1, this.key, worker, LIFE_SECONDS);
  }

  async leave(worker: string): Promise<void> {
    await this.redis.zrem(this.key, worker);
  }

  async count(): Promise<number> {
    return Number(await this.redis.eval(COUNT, 1, this.key));
  }
}
