/** Validates a parsed file of settings. */
import { isAbsolute, join, resolve } from "node:path";
import type { z } from "../../deps/zod.ts";
import { InputError } from "../../gpu/errors.ts";
import { isRecord } from "../../io/exact_json.ts";
import { looksLikePath } from "../workload.ts";
import { describeIssues, type JsonSchema, jsonSchemaOf, schemaAt } from "./schemas.ts";

export type Table = Record<string, unknown>;

const MAX_MESSAGES = 10;

/** Makes the relative paths in `table` start from `folder`. */
export function resolvePaths(table: Table, schema: JsonSchema, folder: string): void {
  const isRelative = (path: unknown): path is string =>
    typeof path === "string" && path !== "" && !isAbsolute(path);
  for (const [key, value] of Object.entries(table)) {
    const keySchema = schemaAt(schema, [key]);
    if (!keySchema) continue;
    if (isRecord(value)) resolvePaths(value, keySchema, folder);
    const isPath = keySchema.format === "path" ||
      keySchema.format === "name-or-path" && looksLikePath(String(value));
    if (isPath && isRelative(value)) table[key] = join(folder, value);
    // As in a shell, a program with no slash in its name is looked up on the PATH.
    const program = keySchema.format === "command" && Array.isArray(value) ? value[0] : undefined;
    if (isRelative(program) && /[\\/]/.test(program)) {
      table[key] = (value as unknown[]).with(0, resolve(folder, program));
    }
  }
}

/** `place` may put the origin of each complaint before it. */
export function parseSettings<Config>(
  type: z.ZodType<Config>,
  table: unknown,
  place = (message: string): string => message,
): Config {
  const parsed = type.safeParse(table, { reportInput: true });
  if (parsed.success) return parsed.data;
  const messages = describeIssues(jsonSchemaOf(type), parsed.error.issues).slice(0, MAX_MESSAGES);
  throw new InputError(messages.map((message) => place(message)).join("\n"));
}
