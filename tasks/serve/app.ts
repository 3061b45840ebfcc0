import { type Context, Hono } from "npm:hono@5.0.3";
import type { Access } from "./access.ts";
import { describeApi } from "./openapi.ts";
import { Refusal, refusalFor } from "./refusal.ts";
import { ROUTES } from "./routes.ts";
import type { Service } from "./service.ts";

type Handler = (context: Context) => Response | Promise<Response>;

/** The server's answer to any request. */
export function createApp(
  service: Service,
  access: Access,
): (request: Request) => Response | Promise<Response> {
  const served = (route: string, answer: Handler, open = false): Handler => async (context) => {
    let response: Response;
    try {
      if (!open) access.check(context.req.raw);
      response = await answer(context);
    } catch (error) {
      const { status, headers, message } = refusalFor(error);
      response = Response.json({ error: message }, { status, headers });
    }
    service.parts.metrics.requests.inc({ route, status: response.status });
    return response;
  };
  const refusing = (refusal: Refusal): Handler => served("other", () => Promise.reject(refusal));

  const app = new Hono({ strict: false });
  for (const { id, method, path, open, answer } of ROUTES) {
    const call: Handler = ({ req }) =>
      answer(service, { request: req.raw, parameter: Object.values(req.param())[0] });
    app[method](path, served(id, call, open));
  }
  const description = describeApi(access);
  app.get("/openapi.json", served("openapi", () => Response.json(description)));
  for (const [path, routes] of Map.groupBy(ROUTES, ({ path }) => path)) {
    const methods = routes.map(({ method }) => method.toUpperCase()).join(", ");
    app.all(path, refusing(new Refusal(405, `this route takes ${methods}`, { Allow: methods })));
  }
  app.all("*", refusing(new Refusal(404, "there is no such route; GET /openapi.json lists them")));
  return app.fetch;
}
