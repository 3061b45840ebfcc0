/** Reads a workload file, applies `--set`, and validates the result. */
import { parse } from "@std/toml";
import { dirname, isAbsolute, join, resolve } from "node:path";
import { InputError } from "../../src/gpu/errors.ts";
import { isRecord } from "../../src/io/exact_json.ts";
import { oneOf, suggest, within } from "../../src/io/input_errors.ts";
import { CATALOG } from "../views/catalog.ts";
import type { View } from "../views/view.ts";
import { readText } from "./files.ts";
import { describeIssues, type JsonSchema, jsonSchemaOf, keysOf, schemaAt } from "./schemas.ts";
import { parseToml } from "./toml.ts";

type Table = Record<string, unknown>;

export interface LoadedWorkload {
  readonly name: string;
  readonly view: View;
  readonly config: unknown;
}

const MAX_FILE_BYTES = 1 << 20;
const MAX_MESSAGES = 10;
const MAX_KEY_PARTS = 16;

function resolvePaths(table: Table, schema: JsonSchema, folder: string): void {
  const isRelative = (path: unknown): path is string =>
    typeof path === "string" && path !== "" && !isAbsolute(path);
  for (const [key, keySchema] of Object.entries(keysOf(schema))) {
    const value = table[key];
    if (isRecord(value)) resolvePaths(value, keySchema, folder);
    if (keySchema.format === "path" && isRelative(value)) table[key] = join(folder, value);
    // As in a shell, a program with no slash in its name is looked up on the PATH.
    const program = keySchema.format === "command" && Array.isArray(value) ? value[0] : undefined;
    if (isRelative(program) && /[\\/]/.test(program)) {
      table[key] = (value as unknown[]).with(0, resolve(folder, program));
    }
  }
}

function splitSetting(setting: string): { path: string[]; text: string } {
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
function settingValue(text: string, schema: JsonSchema | undefined): unknown {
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

function workloadName(chosen: unknown, otherKeys: readonly string[]): string {
  const misspelt = chosen === undefined && otherKeys.find((key) => suggest(key, ["workload"]));
  if (misspelt) throw new InputError(`${misspelt}: unknown key${suggest(misspelt, ["workload"])}`);
  const word = chosen === undefined || typeof chosen === "object" ? undefined : String(chosen);
  return oneOf("workload", word, Object.keys(CATALOG));
}

/** With no file the workload is `selfplay` with its defaults, unless `--set workload=…` says else. */
export async function loadWorkload(
  file: string | undefined,
  settings: readonly string[],
): Promise<LoadedWorkload> {
  const place = file ?? "--set";
  const text = file === undefined ? 'workload = "selfplay"' : await readText(file, MAX_FILE_BYTES);
  const { workload: written, ...keys } = await within(place, () => parseToml(text));
  const changes = settings.map(splitSetting);
  const renames = changes.filter(({ path }) => path.join() === "workload");
  const chosen = renames.length > 0 ? settingValue(renames.at(-1)!.text, undefined) : written;
  const name = await within(place, () => workloadName(chosen, Object.keys(keys)));
  const view = await CATALOG[name].load();
  const schema = jsonSchemaOf(view.workload.schema);
  if (file !== undefined) resolvePaths(keys, schema, dirname(file));
  const table = changes.filter((change) => !renames.includes(change)).reduce(
    (table, { path, text }) => withValue(table, path, settingValue(text, schemaAt(schema, path))),
    keys,
  );
  const parsed = view.workload.schema.safeParse(table, { reportInput: true });
  if (parsed.success) return { name, view, config: parsed.data };
  const fromSetting = (message: string): boolean =>
    changes.some(({ path }) => message.startsWith(`${path.join(".")}:`));
  const messages = describeIssues(schema, parsed.error.issues).slice(0, MAX_MESSAGES);
  throw new InputError(
    messages.map((message) => `${fromSetting(message) ? "--set" : place}: ${message}`).join("\n"),
  );
}
