/** The making of keys is loaded by the first call that needs it. A script tag has script_keys.js. */
import type * as Keys from "./keys.ts";

export function importKeys(): Promise<typeof Keys> {
  return import("./keys.ts");
}
