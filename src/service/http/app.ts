import { type Context, Hono } from "npm:hono@5.0.3";
import { cors } from "npm:hono@5.0.3/cors";
import { InputError } from "../../gpu/errors.ts";
import type { Jobs } from "../jobs/jobs.ts";
import { Refusal, refusalFor } from "../jobs/refusal.ts";
import type { Access } from "./access.ts";
import { describeApi } from "./openapi.ts";
import { ROUTES } from "./routes.ts";

type Handler = (context: Context) => Response | Promise<Response>;

const CORS = {
  allowMethods: ["GET", "POST", "DELETE"],
  allowHeaders: ["Authorization", "Content-Type"],
  exposeHeaders: ["Location", "Retry-After"],
  maxAge: 600,
};

export function requireBasePath(path: string): void {
  if (/^(\/[\w~-][\w.~-]*)*$/.test(path)) return;
  throw new InputError(
    `basePath must be like "/prover", with no slash at the end, found "${path}"`,
  );
}

/** The server's answer to any request. */
export function createApp(
  jobs: Jobs,
  { access, basePath }: { access: Access; basePath: string },
): (request: Request) => Promise<Response> {
  const { metrics, log } = jobs.parts;
  const served = (route: string, answer: Handler, open = false): Handler => async (context) => {
    let response: Response;
    try {
      if (!open) access.check(context.req.raw);
      response = await answer(context);
    } catch (error) {
      const { status, headers, message } = refusalFor(error, log);
      response = Response.json({ error: message }, { status, headers });
    }
    metrics.requests.inc({ route, status: response.status });
    return response;
  };
  const refusing = (refusal: Refusal): Handler => served("other", () => Promise.reject(refusal));

  const app = new Hono({ strict: false });
  // First, because a browser's preflight carries no token.
  const allowPage = cors({ ...CORS, origin: (origin) => origin });
  app.use((context, next) => access.listsPage(context.req.raw) ? allowPage(context, next) : next());
  for (const { id, method, path, open, answer } of ROUTES) {
    const call: Handler = ({ req }) =>
      answer(jobs, { request: req.raw, parameter: Object.values(req.param())[0], basePath });
    app[method](basePath + path, served(id, call, open));
  }
  const description = describeApi(access, basePath);
  app.get(`${basePath}/openapi.json`, served("openapi", () => Response.json(description)));
  for (const [path, routes] of Map.groupBy(ROUTES, ({ path }) => path)) {
    const methods = routes.map(({ method }) => method.toUpperCase()).join(", ");
    const refusal = new Refusal(405, `this route takes ${methods}`, { Allow: methods });
    app.all(basePath + path, refusing(refusal));
  }
  const unknown = `there is no such route; GET ${basePath}/openapi.json lists them`;
  app.all("*", refusing(new Refusal(404, unknown)));
  return async (request) => await app.fetch(request);
}
