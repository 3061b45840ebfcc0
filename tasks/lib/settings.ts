/** Reads a TOML file of settings, applies `--set`, and validates the result. */
import { parse } from "@std/toml";
import { dirname, isAbsolute, join, resolve } from "node:path";
import type { z } from "../../src/deps/zod.ts";
import { InputError } from "../../src/gpu/errors.ts";
import { isRecord } from "../../src/io/exact_json.ts";
import { within } from "../../src/io/input_errors.ts";
import { looksLikePath } from "../../src/workloads/workload.ts";
import { readText } from "./files.ts";
import { describeIssues, type JsonSchema, jsonSchemaOf, schemaAt } from "./schemas.ts";
import { parseToml } from "./toml.ts";

type Table = Record<string, unknown>;

/** One `--set`. */
export interface Change {
  readonly path: string[];
  readonly text: string;
}

const MAX_FILE_BYTES = 1 << 20;
const MAX_MESSAGES = 10;
const MAX_KEY_PARTS = 16;

function resolvePaths(table: Table, schema: JsonSchema, folder: string): void {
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

export function splitSetting(setting: string): Change {
  const match = /^\s*([\w-]+(?:\.[\w-]+)*)\s*=(.*)$/s.exec(setting);
  if (!match) throw new InputError(`--set takes key=value, found "${setting}"`);
  const path = match[1].split(".");
  if (path.length > MAX_KEY_PARTS) {
    throw new InputError(
      `--set takes a key of at most ${MAX_KEY_PARTS} parts, found ${path.length}`,
    );
  }
  return { path, text: match[2].trim() };
}

/** A shell eats quotes, so anything that is not a TOML value of the key's type is taken as text. */
export function settingValue(text: string, schema: JsonSchema | undefined): unknown {
  try {
    const { value } = parse(`value = ${text}`);
    return schema?.type === "string" && typeof value !== "string" ? text : value;
  } catch {
    return text;
  }
}

function withValue(table: unknown, [key, ...rest]: string[], value: unknown): Table {
  const old = isRecord(table) ? table : {};
  return { ...old, [key]: rest.length === 0 ? value : withValue(old[key], rest, value) };
}

export async function readSettings(file: string): Promise<Table> {
  const text = await readText(file, MAX_FILE_BYTES);
  return await within(file, () => parseToml(text));
}

/** Paths in `keys` are relative to `file`, and those in `changes` to the current folder. */
export function validateSettings<Config>(
  type: z.ZodType<Config>,
  { file, keys, changes }: { file?: string; keys: Table; changes: readonly Change[] },
): Config {
  const schema = jsonSchemaOf(type);
  if (file !== undefined) resolvePaths(keys, schema, dirname(file));
  const table = changes.reduce(
    (table, { path, text }) => withValue(table, path, settingValue(text, schemaAt(schema, path))),
    keys,
  );
  const parsed = type.safeParse(table, { reportInput: true });
  if (parsed.success) return parsed.data;
  const fromSetting = (message: string): boolean =>
    !file || changes.some(({ path }) => message.startsWith(`${path.join(".")}:`));
  const messages = describeIssues(schema, parsed.error.issues).slice(0, MAX_MESSAGES);
  throw new InputError(
    messages.map((message) => `${fromSetting(message) ? "--set" : file}: ${message}`).join("\n"),
  );
}
