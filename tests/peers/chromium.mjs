// usage: node chromium.mjs URL
// Opens URL/index.html in headless Chromium, calls `run` of its page.js and prints the result as JSON.
import { existsSync } from "node:fs";
import { delimiter, join } from "node:path";
import process from "node:process";
import { chromium } from "playwright-core";

const onPath = ["chromium", "chromium-browser", "google-chrome"]
  .flatMap((name) => process.env.PATH.split(delimiter).map((folder) => join(folder, name)));
const executablePath = process.env.CHROMIUM ?? onPath.find(existsSync);
if (!executablePath) throw new Error("install Chromium, or name a build of Chrome in CHROMIUM");

const browser = await chromium.launch({
  executablePath,
  args: [
    "--enable-unsafe-webgpu",
    "--use-webgpu-adapter=swiftshader",
    // SwiftShader can take longer over a curve kernel than the watchdog allows.
    "--disable-gpu-watchdog",
    "--disable-quic",
    "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1",
  ],
});
const deadline = setTimeout(() => browser.close(), 1_200_000);
try {
  const page = await browser.newPage();
  const log = [];
  page.on("console", (message) => log.push(message.text()));
  await page.goto(`${process.argv[2]}/index.html`);
  const results = await page.evaluate(async () => await (await import("./page.js")).run());
  console.log(JSON.stringify({ ...results, log }));
} finally {
  clearTimeout(deadline);
  await browser.close();
}
