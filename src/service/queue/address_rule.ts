/** Kept out of connection.ts, so that checking options does not load the Redis client. */
import { CHECKED_IN_USE, required, type Rule, secret, table, TEXT } from "../../gpu/options.ts";
import type { QueueAddress } from "./connection.ts";

export const QUEUE_ADDRESS: Rule = secret(
  table<QueueAddress>({ url: required(TEXT), ca: CHECKED_IN_USE, queue: TEXT }),
);
