/** Writes docs/workloads.md from the zod schemas. */
import type { z } from "../../src/deps/zod.ts";
import { type WorkloadName, workloadNamed } from "../../src/workloads/catalog.ts";
import { grouped, markdownTable } from "../lib/format.ts";
import {
  entriesOf,
  type JsonSchema,
  jsonSchemaOf,
  keysOf,
} from "../../src/workloads/host/schemas.ts";
import { serverSchema } from "../../src/service/config.ts";
import { CATALOG } from "../views/catalog.ts";
import introduction from "./workloads_introduction.txt" with { type: "text" };

/** Empty for a number with no bounds. */
function range({ minimum, maximum, exclusiveMinimum, exclusiveMaximum }: JsonSchema): string {
  // zod bounds every integer by the safe range, which is no limit of the key's own.
  const show = (words: string, bound: unknown): string =>
    typeof bound === "number" && Math.abs(bound) !== Number.MAX_SAFE_INTEGER
      ? words + (Number.isInteger(bound) ? grouped(bound) : String(bound))
      : "";
  const [from, to] = [show("", minimum), show("", maximum)];
  if (from && to) return `${from} to ${to}`;
  return [
    show("at least ", minimum),
    show("over ", exclusiveMinimum),
    show("at most ", maximum),
    show("under ", exclusiveMaximum),
  ].filter(Boolean).join(" and ");
}

function accepted(schema: JsonSchema): string {
  if (schema.enum) return schema.enum.map((value) => `\`${JSON.stringify(value)}\``).join(", ");
  switch (schema.type) {
    case "integer":
      return range(schema) || "integer";
    case "number":
      return ["number", range(schema)].filter(Boolean).join(", ");
    case "array":
      return `list of ${accepted(schema.items as JsonSchema)}`;
    case "string":
      return schema.format === "path" ? "path" : "text";
    default:
      return schema.anyOf?.map(accepted).join(" or ") ?? String(schema.type);
  }
}

function rows(table: JsonSchema, prefix = ""): string[][] {
  const entries = entriesOf(table);
  if (entries) return rows(entries, `${prefix}NAME.`);
  return Object.entries(keysOf(table)).flatMap(([key, schema]) => {
    if (schema.type === "object") return rows(schema, `${prefix}${key}.`);
    if (!schema.description) throw new Error(`${prefix}${key} has no description`);
    const unset = table.required?.includes(key) ? "required" : "";
    const fallback = schema.default === undefined ? unset : `\`${JSON.stringify(schema.default)}\``;
    return [[`\`${prefix}${key}\``, accepted(schema), fallback, schema.description]];
  });
}

function tableOf(schema: z.ZodType): string {
  return markdownTable(["Key", "Takes", "Default", "Meaning"], rows(jsonSchemaOf(schema)));
}

export async function workloadReference(): Promise<string> {
  const sections = Object.entries(CATALOG).map(async ([name, { about }]) => {
    const table = tableOf((await workloadNamed(name as WorkloadName)).schema);
    return `## ${name}\n\n${about} Sample: [${name}.toml](../tasks/workloads/${name}.toml).\n\n${table}\n`;
  });
  const server =
    "## The server's file\n\nWhat [`serve`](service.md) reads. It has no `workload` key. " +
    `Sample: [server.toml](../tasks/serve/server.toml).\n\n${tableOf(serverSchema)}\n`;
  return [introduction, ...await Promise.all(sections), server].join("\n");
}

if (import.meta.main) await Deno.writeTextFile("docs/workloads.md", await workloadReference());
