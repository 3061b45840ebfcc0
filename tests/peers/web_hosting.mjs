// A scene of web_page.mjs in which the page's host publishes new builds, and then fails.
import assert from "node:assert/strict";
import { once } from "node:events";
import { readdirSync, readFileSync } from "node:fs";
import { createServer } from "node:http";
import { extname, join } from "node:path";
import { handsOn } from "./visitor.mjs";

const TYPES = { ".html": "text/html", ".js": "text/javascript", ".css": "text/css" };

/** Release 1fe2c52's names and its service worker's rules, around a page that only registers it. */
const RELEASED = {
  "index.html": '<script type="module" src="main.js"></script>',
  "main.js": `await navigator.serviceWorker.register("service_worker.js");
    navigator.serviceWorker.oncontrollerchange = () => document.body.append("The released page");`,
  "service_worker.js": `const FOLDER = registration.scope, FILES = ["index.html", "main.js"];
    const cacheName = "kiln " + FOLDER + " released";
    oninstall = (event) => event.waitUntil(
      caches.open(cacheName).then((cache) => cache.addAll(FILES)).then(() => skipWaiting()));
    onactivate = (event) => event.waitUntil(clients.claim());
    onfetch = (event) => {
      const name = event.request.url.split(/[?#]/)[0].slice(FOLDER.length) || "index.html";
      if (!FILES.includes(name)) return;
      event.respondWith(fetch(event.request).catch(() => caches.match(FOLDER + name, { cacheName })));
    };`,
};

/** The build in `folder`, as it would be if its files' hash were `hash`. Its copy leaves out the Workers. */
function buildAs(folder, hash) {
  const real = readdirSync(folder).find((name) => !name.includes("."));
  const renamed = (name) => readFileSync(join(folder, name), "utf8").replaceAll(real, hash);
  return Object.fromEntries([
    ...readdirSync(join(folder, real))
      .map((name) => [`${hash}/${name}`, readFileSync(join(folder, real, name))]),
    ["index.html", renamed("index.html")],
    [
      "service_worker.js",
      renamed("service_worker.js").replace(/"digest":"\w+"/, `"digest":"${hash}"`)
        .replace(/"\w+\/\w+_worker[^"]*":"[^"]*",/g, ""),
    ],
  ]);
}

/** Like most static hosts, it lets a browser keep any file for a while. */
const serving = (files) => ({ url }, response) => {
  const name = url.slice(1) || "index.html";
  response.writeHead(name in files ? 200 : 404, {
    "content-type": TYPES[extname(name)] ?? "image/svg+xml",
    "cache-control": "max-age=600",
  }).end(files[name]);
};

/** Waits until the copy of build `hash` is the one that answers. */
const copiedAs = (page, hash) =>
  page.evaluate(async (hash) => {
    const registration = await navigator.serviceWorker.ready;
    await registration.update();
    const settled = () => !registration.installing && registration.active.state === "activated";
    while (!settled() || registration.waiting || !(await caches.keys()).join().includes(hash)) {
      await new Promise((resolve) => setTimeout(resolve, 20));
    }
  }, hash);

export async function outliveTheHost(context, folder) {
  let answer = serving(RELEASED);
  const host = createServer((request, response) => answer(request, response));
  await once(host.listen(0, "127.0.0.1"), "listening");
  const page = await context.newPage();
  const { showing } = handsOn(page);
  async function reloadsAs(hash) {
    await page.reload();
    await showing("Black to move.");
    const loaded = await page.evaluate(() =>
      performance.getEntriesByType("resource").map(({ name }) => name)
    );
    assert.deepEqual([...new Set(loaded.map((url) => url.split("/")[3]))], [hash]);
  }
  try {
    const url = `http://127.0.0.1:${host.address().port}/`;
    await page.goto(url);
    await showing("The released page");
    const [first, second] = ["a", "b"].map((digit) => digit.repeat(12));
    answer = serving(buildAs(folder, first));
    await reloadsAs(first);
    await copiedAs(page, first);

    const stale = await context.newPage();
    await stale.goto(url);
    await showing("Black to move.", stale);
    answer = serving(buildAs(folder, second));
    await reloadsAs(second);
    await copiedAs(page, second);
    // The host no longer has the first build, which this tab still runs.
    await stale.getByRole("link", { name: "Prove" }).click();
    await showing("Make a Groth16 proof", stale);

    for (const status of [404, 503, undefined]) {
      answer = (_, response) => status && response.writeHead(status).end();
      await reloadsAs(second);
    }
  } finally {
    host.close();
    host.closeAllConnections();
  }
}
