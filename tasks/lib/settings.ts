/** Reads a TOML file of settings, applies `--set`, and validates the result. */
import { parse } from "@std/toml";
import { dirname } from "node:path";
import type { z } from "../../src/deps/zod.ts";
import { InputError } from "../../src/gpu/errors.ts";
import { isRecord } from "../../src/io/exact_json.ts";
import { within } from "../../src/io/input_errors.ts";
import { readText } from "../../src/workloads/host/files.ts";
import { type JsonSchema, jsonSchemaOf, schemaAt } from "../../src/workloads/host/schemas.ts";
import { parseSettings, resolvePaths, type Table } from "../../src/workloads/host/settings.ts";
import { parseToml } from "./toml.ts";

/** One `--set`. */
export interface Change {
  readonly path: string[];
  readonly text: string;
}

const MAX_FILE_BYTES = 1 << 20;
const MAX_KEY_PARTS = 16;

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

/**
 * Paths in `keys` are relative to `file`, and those in `changes` to the current folder. With no file,
 * `keys` came from flags of the same names.
 */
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
  const place = (message: string): string => {
    const isAbout = (key: string): boolean => message.startsWith(`${key}:`);
    if (changes.some(({ path }) => isAbout(path.join(".")))) return `--set: ${message}`;
    if (file !== undefined) return `${file}: ${message}`;
    return Object.keys(keys).some(isAbout) ? `--${message}` : `--set: ${message}`;
  };
  return parseSettings(type, table, place);
}
