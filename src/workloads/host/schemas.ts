/** Looks into a workload's schema, and turns zod's issues into messages that name the key. */
import { z } from "../../deps/zod.ts";
import { suggest } from "../../io/input_errors.ts";

function allKeys(table: JsonSchema, prefix = ""): string[] {
  const entries = entriesOf(table);
  if (entries) return allKeys(entries, `${prefix}NAME.`);
  return Object.entries(keysOf(table)).flatMap(([key, value]) => [
    prefix + key,
    ...allKeys(value, `${prefix}${key}.`),
  ]);
}

function unknownKey(root: JsonSchema, path: readonly PropertyKey[], key: string): string {
  const siblings = Object.keys(keysOf(schemaAt(root, path)));
  const elsewhere = allKeys(root).find((each) => each.split(".").at(-1) === key);
  const table = elsewhere?.slice(0, -key.length - 1);
  const home = table ? `; it belongs under [${table}]` : "; it belongs above the first [table]";
  const hint = elsewhere ? home : suggest(key, siblings);
  return `${[...path, key].join(".")}: unknown key${hint || `; expected ${siblings.join(", ")}`}`;
}

const TYPE_NAMES: Record<string, string> = {
  int: "a whole number",
  number: "a number",
  string: "text in quotes",
  boolean: "true or false",
  object: "a table",
  record: "a table",
  array: "a list",
};

const UNITS: Record<string, string> = { array: " items", string: " characters" };

function expectation(issue: z.core.$ZodIssue): string {
  const unit = "origin" in issue ? UNITS[issue.origin ?? ""] ?? "" : "";
  switch (issue.code) {
    case "invalid_type":
      return `expected ${TYPE_NAMES[issue.expected] ?? issue.expected}`;
    case "invalid_value":
      return `expected ${issue.values.map((value) => JSON.stringify(value)).join(" or ")}`;
    case "invalid_key":
      return expectation(issue.issues[0]);
    case "too_small":
      return `expected ${issue.inclusive ? "at least" : "more than"} ${issue.minimum}${unit}`;
    case "too_big":
      return `expected ${issue.inclusive ? "at most" : "less than"} ${issue.maximum}${unit}`;
    default:
      return issue.message;
  }
}

function finding({ code, input }: z.core.$ZodIssue): string {
  if (input === undefined) return code === "custom" ? "" : ", but the key is missing";
  if (typeof input === "object") return "";
  return `, found ${typeof input === "string" ? JSON.stringify(input.slice(0, 60)) : input}`;
}

export function describeIssues(root: JsonSchema, issues: readonly z.core.$ZodIssue[]): string[] {
  return issues.flatMap((issue) => {
    if (issue.code === "unrecognized_keys") {
      return issue.keys.map((key) => unknownKey(root, issue.path, key));
    }
    const place = issue.path.length > 0 ? `${issue.path.join(".")}: ` : "";
    return place + expectation(issue) + finding(issue);
  });
}

export type JsonSchema = z.core.JSONSchema.JSONSchema;

export function jsonSchemaOf(schema: z.ZodType): JsonSchema {
  return z.toJSONSchema(schema, { io: "input", unrepresentable: "any" });
}

export function keysOf(schema: JsonSchema | undefined): Record<string, JsonSchema> {
  return (schema?.properties ?? {}) as Record<string, JsonSchema>;
}

/** For a table whose keys the user names: the schema of each value. */
export function entriesOf(table: JsonSchema | undefined): JsonSchema | undefined {
  return typeof table?.additionalProperties === "object" ? table.additionalProperties : undefined;
}

export function schemaAt(root: JsonSchema, path: readonly PropertyKey[]): JsonSchema | undefined {
  return path.reduce<JsonSchema | undefined>((table, key) => {
    const keys = keysOf(table);
    return Object.hasOwn(keys, key) ? keys[String(key)] : entriesOf(table);
  }, root);
}
