// What the scripts that visit Kiln's page and a game's site share.
import assert from "node:assert/strict";

export const SIZES = { phone: { width: 390, height: 664 }, desktop: { width: 1280, height: 800 } };

export const file = (name, text) => ({ name, mimeType: "text/plain", buffer: Buffer.from(text) });

/** The ways in which a visitor finds things on one page. */
export function handsOn(page) {
  const button = (name, on = page) =>
    on.getByRole("button", { name, exact: typeof name === "string" });
  const text = (words, on = page) => on.getByText(words).filter({ visible: true });
  return {
    button,
    showing: (words, on) => text(words, on).first().waitFor(),
    gone: (words, on) => text(words, on).first().waitFor({ state: "detached" }),
    async choose(name, files) {
      const [chooser] = await Promise.all([page.waitForEvent("filechooser"), button(name).click()]);
      await chooser.setFiles(files);
    },
    async copied(name) {
      await button(name).click();
      return await page.evaluate(() => navigator.clipboard.readText());
    },
    inSight: (selector) =>
      page.waitForFunction(
        (selector) => {
          const box = document.querySelector(selector)?.getBoundingClientRect();
          return box?.top >= 0 && box.bottom <= innerHeight;
        },
        selector,
        { timeout: 60_000 },
      ),
    async fitsTheScreen() {
      assert(await page.evaluate(() => document.documentElement.scrollWidth <= innerWidth));
    },
  };
}

/** A browser profile of its own. To be quick, it has no WebGPU and by default no offline copy. */
export async function contextWithoutGpu(browser, errors, serviceWorkers = "block") {
  const permissions = ["clipboard-read", "clipboard-write"];
  const context = await browser.newContext({ permissions, serviceWorkers, viewport: SIZES.phone });
  context.setDefaultTimeout(60_000);
  context.on("weberror", (error) => errors.push(`${error.error()}`));
  await context.addInitScript(() => delete Navigator.prototype.gpu);
  return context;
}

/** The Worker's device is destroyed when it is next given work. */
export const loseDevice = (worker) =>
  worker.evaluate(() => {
    const { createCommandEncoder } = GPUDevice.prototype;
    GPUDevice.prototype.createCommandEncoder = function () {
      GPUDevice.prototype.createCommandEncoder = createCommandEncoder;
      this.destroy();
      return this.createCommandEncoder();
    };
  });
