/** What Kiln needs of a Redis user, and how a denial is explained. */
import { messageOf } from "../../gpu/errors.ts";
import type { Redis } from "./connection.ts";
import { PREFIX } from "./format.ts";

/** Kiln's commands and those of the BullMQ scripts that it runs, by a number of arguments they take. */
const COMMANDS = [
  "ping time",
  "del exists get hgetall hlen incr info llen mget pttl rpop scard select smembers zcard zpopmin",
  "bzpopmin expire hdel hexists hget hmget hscan lindex lpos lpush pexpire rpoplpush rpush " +
  "sadd set srem zrem zscore",
  "hincrby hmset hset lrange lrem xtrim zadd zcount zrange zrangebyscore zremrangebyscore " +
  "zrevrangebyscore",
  "xadd",
].flatMap((names, count) => names.split(" ").map((name) => ({ name, count })));

/** The rules of `ACL SETUSER` for a user who may do no more than Kiln does. */
export const LEAST_ACL = [
  `~${PREFIX}:*`,
  ...[...COMMANDS.map(({ name }) => name), "eval", "evalsha"].sort().map((name) => `+${name}`),
].join(" ");

const FIND_DENIED = `
  local denied, key = {}, ARGV[1]
  for i = 2, #ARGV, 2 do
    local arguments = { unpack({ key, key, key, key }, 1, ARGV[i + 1]) }
    if not redis.acl_check_cmd(ARGV[i], unpack(arguments)) then denied[#denied + 1] = ARGV[i] end
  end
  return denied`;

export function isDenial(error: unknown): boolean {
  return /NOPERM|ACL failure|user executing the script/.test(messageOf(error));
}

/** Before version 7.2, Redis does not say which command of a script it denied. */
export async function explainDenial(redis: Redis, error: unknown): Promise<string> {
  const asked = COMMANDS.flatMap(({ name, count }) => [name, count]);
  const denied = await redis.eval(FIND_DENIED, 0, `${PREFIX}:`, ...asked).catch(() => []);
  const names = (denied as string[]).map((name) => `+${name}`).join(" ");
  const lack = names && `. Its ACL lacks ${names}, on the keys ~${PREFIX}:*`;
  return `Redis denied this user a command (${messageOf(error).replace(/ script: .*/, "")})${lack}`;
}
