/** Apart from connection.ts, whose Redis client is slow to load. */
import { CHECKED_IN_USE, required, type Rule, secret, table, TEXT } from "../../gpu/options.ts";
import type { QueueAddress } from "./connection.ts";

export const QUEUE_ADDRESS: Rule = secret(
  table<QueueAddress>({ url: required(TEXT), ca: CHECKED_IN_USE, queue: TEXT }),
);
