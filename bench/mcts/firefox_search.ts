/**
 * Compares searches of 500 ms in a Worker of headless Firefox with the same under Deno.
 * `FIREFOX=firefox-esr deno run -A bench/mcts/firefox_search.ts`
 */
import { median } from "../../src/workloads/timing.ts";
import { quietenMesa } from "../../tasks/lib/environment.ts";
import { bundle } from "../../tasks/pack/bundle.ts";
import { scratchFolder } from "../../tests/support/tasks.ts";
import { timedSearches } from "./timed_searches.ts";

const PREFERENCES = {
  "dom.webgpu.enabled": true,
  "gfx.webgpu.ignore-blocklist": true,
  // The browser is to reach nothing but this program.
  "network.proxy.type": 1,
  "network.proxy.http": "127.0.0.1",
  "network.proxy.ssl": "127.0.0.1",
  "network.proxy.failover_direct": false,
  "network.proxy.allow_bypass": false,
};
const WORKER = `import { timedSearches } from "./searches.js";
  timedSearches().catch(String).then((found) => fetch("result", { method: "POST", body: JSON.stringify(found) }));`;

quietenMesa();
const { "browser/searches.js": searches } = await bundle({
  platform: "browser",
  format: "esm",
  entries: { searches: "bench/mcts/timed_searches.ts" },
});
const files: Record<string, [body: string, type: string]> = {
  "/": ['<script>new Worker("worker.js", { type: "module" })</script>', "text/html"],
  "/worker.js": [WORKER, "text/javascript"],
  "/searches.js": [searches, "text/javascript"],
};
const posted = Promise.withResolvers<Awaited<ReturnType<typeof timedSearches>> | string>();
const server = Deno.serve({ hostname: "127.0.0.1", port: 0, onListen() {} }, async (request) => {
  const { hostname, pathname } = URL.parse(request.url) ?? {};
  if (pathname === "/result") posted.resolve(await request.json());
  const file = hostname === "127.0.0.1" && files[pathname!];
  return file
    ? new Response(file[0], { headers: { "content-type": file[1] } })
    : new Response(null, { status: 404 });
});

const { port } = server.addr;
const profile = scratchFolder();
const preferences = {
  ...PREFERENCES,
  "network.proxy.http_port": port,
  "network.proxy.ssl_port": port,
};
const lines = Object.entries(preferences).map((pair) =>
  `user_pref(${pair.map((each) => JSON.stringify(each))});`
);
await Deno.writeTextFile(profile.file("user.js"), lines.join("\n"));
const firefox = new Deno.Command(Deno.env.get("FIREFOX") ?? "firefox", {
  args: ["--headless", "--no-remote", "--profile", profile.path, `http://127.0.0.1:${port}/`],
  stdout: "null",
  stderr: "null",
}).spawn();
setTimeout(posted.resolve, 180_000, "Firefox gave no result in three minutes");
const inFirefox = await posted.promise;
firefox.kill();
await firefox.status;
profile[Symbol.dispose]();
if (typeof inFirefox === "string") throw new Error(inFirefox);

const medians = Object.entries({ Firefox: inFirefox, Deno: await timedSearches() }).map(
  ([name, runs]) => {
    console.log(
      `${name}, ${runs[0].profile} profile: ${
        runs.map((run) => `${run.simulations} in ${run.seconds.toFixed(2)} s`).join(", ")
      }`,
    );
    return median(runs.map(({ simulations }) => simulations));
  },
);
console.log(`Firefox's median is ${(medians[0] / medians[1]).toFixed(2)} of Deno's.`);
Deno.exit();
