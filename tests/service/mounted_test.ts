import { assert, assertEquals, assertRejects } from "@std/assert";
import { verify } from "../../src/groth16/mod.ts";
import { InputError, ProvingService, workQueue } from "../../src/service/mod.ts";
import { inputFor, signalsFor, until } from "../groth16/pipeline/support.ts";
import { fixture, fixturePath } from "../groth16/support.ts";

const circuits = { c: { zkey: fixturePath("circuit.zkey"), wasm: fixturePath("circuit.wasm") } };
const PAGE = "https://app.example.com";

Deno.test("an application mounts the routes, and pages that it lists may call them", async () => {
  await using service = await ProvingService.open(
    { circuits, cors_origins: [PAGE] },
    { basePath: "/api/zk", token: "hush" },
  );
  const call = (path: string, headers: Record<string, string>, init: RequestInit = {}) =>
    service.fetch(new Request(`http://localhost${path}`, { headers, ...init }));
  const allowed = ({ headers }: Response, what = "Origin") =>
    headers.get(`Access-Control-Allow-${what}`);
  const JOBS = "/api/zk/circuits/c/jobs";

  const preflight = (Origin: string) =>
    call(JOBS, { Origin, "Access-Control-Request-Method": "POST" }, { method: "OPTIONS" });
  const welcome = await preflight(PAGE);
  assertEquals([welcome.status, allowed(welcome)], [204, PAGE]);
  assert(allowed(welcome, "Headers")!.includes("Authorization"));
  for (const other of [`${PAGE}.invalid`, "http://app.example.com", "null"]) {
    const refused = await preflight(other);
    assertEquals([refused.status, allowed(refused)], [403, null]);
  }
  const anonymous = await call(JOBS, { Origin: PAGE }, { method: "POST" });
  assertEquals([anonymous.status, allowed(anonymous)], [401, PAGE]);

  const headers = { Origin: PAGE, Authorization: "Bearer hush" };
  const job = await call(JOBS, headers, { method: "POST", body: JSON.stringify(inputFor(2)) });
  assert(job.headers.get("Access-Control-Expose-Headers")!.includes("Location"));
  const poll = async () => await (await call(job.headers.get("Location")!, headers)).json();
  await until(async () => (await poll()).status !== "pending");
  assert(await verify(fixture().key, signalsFor(2), (await poll()).proof));
  assertEquals((await call("/circuits", headers)).status, 404);
  const { servers } = await (await call("/api/zk/openapi.json", headers)).json();
  assertEquals([servers, service.ended.proved], [[{ url: "/api/zk" }], 1]);
  await service.drain();
  assertEquals((await call("/api/zk/ready", {})).status, 503);
});

Deno.test("a program's mistakes are named", async () => {
  const cases = [
    [{ circuits, max_job: 1 }, {}, 'did you mean "max_jobs"'],
    [{ circuits, cors_origins: [`${PAGE}/`] }, {}, "cors_origins.0: expected an origin"],
    [{ circuits, cors_origins: ["*"] }, {}, "expected an origin"],
    [{ circuits }, { basePath: "zk/" }, "basePath"],
    [{ circuits }, { redis: { url: "localhost" } }, "Redis URL"],
  ] as const;
  for (const [settings, options, message] of cases) {
    await assertRejects(() => ProvingService.open(settings as never, options), InputError, message);
  }
  await assertRejects(() => workQueue({ url: "" }, { maxKeys: 0 }), InputError, "maxKeys");
});
