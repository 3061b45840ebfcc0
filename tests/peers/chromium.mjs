// usage: node chromium.mjs URL [--no-webgpu]
// Opens URL/index.html in headless Chromium, calls `run` of its page.js and prints the result as JSON.
import process from "node:process";
import { launchChromium } from "./launch_chromium.mjs";

const browser = await launchChromium({ webgpu: process.argv[3] !== "--no-webgpu" });
// Each call of the page's `reportProgress` starts the time again, so only a hang reaches it.
const deadline = setTimeout(() => browser.close(), 600_000);
try {
  const page = await browser.newPage();
  const log = [];
  page.on("console", (message) => log.push(message.text()));
  await page.exposeFunction("reportProgress", () => void deadline.refresh());
  await page.goto(`${process.argv[2]}/index.html`);
  const results = await page.evaluate(async () => await (await import("./page.js")).run());
  console.log(JSON.stringify({ ...results, log }));
} finally {
  clearTimeout(deadline);
  await browser.close();
}
