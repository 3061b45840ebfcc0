import project from "../../../deno.json" with { type: "json" };
import { z } from "../../deps/zod.ts";
import { jsonSchemaOf } from "../../workloads/host/schemas.ts";
import { type Content, json, type Route, ROUTES } from "./routes.ts";

const MEANINGS: Record<number, string> = {
  400: "The input is bad. The message names the signal or the place, and never a value.",
  401: "The token is missing or wrong.",
  404: "There is no such circuit or job.",
  408: "The body came too slowly.",
  413: "The body is too large, or nested too deeply.",
  429: "Too many jobs are waiting.",
  500: "The job killed every worker that took it, or its proof fails under this server's key.",
  503: "The server is stopping, or its device, its queue or a key's file is unusable.",
};

const RETRY_AFTER = { "Retry-After": { description: "In seconds.", schema: { type: "integer" } } };

function contentOf(content: Content): object {
  return Object.fromEntries(
    Object.entries(content).map(([type, schema]) => {
      const { $schema: _dialect, ...described } = jsonSchemaOf(schema);
      return [type, { schema: described }];
    }),
  );
}

function operationOf(route: Route, secured: boolean): object {
  const { id, summary, path, body, success: [status, content], refusals = [] } = route;
  const guarded = secured && !route.open;
  const failures = [...refusals, ...guarded ? [401] : []].map((status) => [status, {
    description: MEANINGS[status],
    headers: status === 429 || status === 503 ? RETRY_AFTER : undefined,
    content: contentOf(json(z.object({ error: z.string() }))),
  }]);
  return {
    operationId: id,
    summary,
    security: guarded ? [{ token: [] }] : [],
    parameters: [...path.matchAll(/:(\w+)/g)]
      .map(([, name]) => ({ name, in: "path", required: true, schema: { type: "string" } })),
    requestBody: body && { required: true, content: contentOf(body) },
    responses: {
      [status]: { description: "Success.", content: content && contentOf(content) },
      ...Object.fromEntries(failures),
    },
  };
}

/** The OpenAPI 3.1 description of the routes. */
export function describeApi({ secured }: { secured: boolean }, basePath: string): object {
  const paths = [...Map.groupBy(ROUTES, ({ path }) => path)].map(([path, routes]) => [
    path.replace(/:(\w+)/g, "{$1}"),
    Object.fromEntries(routes.map((route) => [route.method, operationOf(route, secured)])),
  ]);
  return {
    openapi: "3.1.0",
    info: { title: "Kiln's proving service", version: project.version },
    servers: basePath ? [{ url: basePath }] : undefined,
    paths: Object.fromEntries(paths),
    components: { securitySchemes: { token: { type: "http", scheme: "bearer" } } },
  };
}
