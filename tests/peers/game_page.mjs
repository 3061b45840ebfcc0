// usage: node game_page.mjs URL FOLDER
// Plays on the sites four, pig and solo of FOLDER, which URL serves, as a visitor would. Saves
// pictures in FOLDER, and prints what it saw as JSON.
import assert from "node:assert/strict";
import { readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import process from "node:process";
import { launchChromium } from "./launch_chromium.mjs";
import { handsOn, loseDevice } from "./visitor.mjs";

const [url, folder] = process.argv.slice(2);
const browser = await launchChromium();
const context = await browser.newContext();
context.setDefaultTimeout(120_000);
const seen = { errors: [], requests: [], seconds: {} };
context.on("console", (message) => message.type() === "error" && seen.errors.push(message.text()));
context.on("weberror", (error) => seen.errors.push(`${error.error()}`));
context.on("request", (request) => seen.requests.push(request.url()));

const page = await context.newPage();
const { button, showing, fitsTheScreen } = handsOn(page);
const actions = (on = page) => on.getByRole("toolbar").getByRole("button");
const stored = () =>
  page.evaluate(() =>
    JSON.parse(sessionStorage.getItem(`kiln.game ${new URL(".", location).pathname}`))
  );
const kept = async () => (await stored()).current;

/** Waits until at least `moves` are shown, and the visitor is to move or the game is over. */
async function settled(moves, on = page) {
  await on.waitForFunction(
    (moves) =>
      Number(document.querySelector("li .role")?.textContent ?? 0) >= moves &&
      /^[^…]+$/.test(document.querySelector(".status")?.textContent ?? ""),
    moves,
  );
  return await on.locator(".status").textContent();
}

/** For text that is shown so briefly that polling could miss it. */
async function glimpsing(pattern, act) {
  await page.evaluate((pattern) => {
    globalThis.glimpsed = false;
    new MutationObserver((_, observer) => {
      if (!pattern.test(document.body.textContent)) return;
      globalThis.glimpsed = true;
      observer.disconnect();
    }).observe(document.body, { subtree: true, childList: true, characterData: true });
  }, pattern);
  await act();
  await page.waitForFunction(() => globalThis.glimpsed);
}

async function photograph(name) {
  for (const [width, height, colorScheme] of [[360, 740, "dark"], [1280, 800, "light"]]) {
    await page.setViewportSize({ width, height });
    await page.emulateMedia({ colorScheme });
    await fitsTheScreen();
    await page.screenshot({ path: join(folder, `${name}-${width}.png`) });
  }
}

async function withoutWebGpu() {
  const bare = await context.newPage();
  await bare.addInitScript(() => delete Navigator.prototype.gpu);
  await bare.goto(`${url}/four/index.html`);
  await showing(/offers no WebGPU.*Check that graphics acceleration is on/, bare);
  await bare.close();
}

async function withoutTheModel() {
  const name = readdirSync(join(folder, "four")).find((name) => name.startsWith("model"));
  const path = join(folder, "four", name);
  const model = readFileSync(path);
  rmSync(path);
  await page.goto(`${url}/four/index.html`);
  await showing(new RegExp(`The model did not load.*404.*${name}`));
  writeFileSync(path, model.subarray(0, 1000));
  await button("Try again").click();
  await showing(/The model did not load(?!.*404).*the whole of/);
  writeFileSync(path, model);
  seen.errors = seen.errors.filter((text) => !text.includes("404"));
  await button("Try again").click();
}

async function aWholeGame() {
  await settled(0);
  assert.equal(await page.locator("img").count(), 0);
  await button("16").click();
  await page.getByLabel(/^Column 3/).focus();
  await page.keyboard.press("Enter");
  await settled(2);
  await showing(/The bot expects \d+% for itself/);
  assert.match(await page.evaluate(() => document.activeElement.ariaLabel), /^Column 3: red/);

  await glimpsing(/The bot is thinking…/, () => page.keyboard.press("Enter"));
  await button("Undo").click();
  await showing("Your move.");
  assert.equal((await kept()).moves.length, 2);

  await loseDevice(page.workers()[0]);
  await button("Hint").click();
  await showing(/^Hint: <img src=x> \d/);
  await photograph("four");
  for (;;) {
    const before = (await kept()).moves.length;
    await page.keyboard.press("Home");
    await page.keyboard.press("Enter");
    const status = await settled(before + 1);
    if (status === "Your move.") continue;
    seen.four = { status, actions: (await kept()).moves.map(({ action }) => action) };
    break;
  }
}

async function twoTabs() {
  const finished = await kept();
  const other = await context.newPage();
  await other.goto(`${url}/four/index.html`);
  await showing(seen.four.status, other);
  await button("New game", other).click();
  await button("Player 2", other).click();
  await showing(/^The bot played/, other);
  await other.close();
  await showing("works offline");
  await context.setOffline(true);
  await page.reload();
  await showing(seen.four.status);
  assert.deepEqual(await kept(), finished);
  await context.setOffline(false);
  await button("Previous game").click();
  await showing("Your move.");
  const { seat, moves } = await kept();
  assert.deepEqual([seat, moves.length], [1, 1]);
}

async function aGameWithChance() {
  await page.goto(`${url}/pig/index.html`);
  await showing("0 to 0, with 0 at stake");
  await button("16").click();
  await glimpsing(/You played \w+\. Chance threw [1-6]/, () => actions().first().click());
  await glimpsing(/Player 2 played/, () => button("Watch").click());
  await button("Player 1").click();
  await settled(4);
  await photograph("pig");
  seen.pig = {
    drawing: await page.locator(".drawing").textContent(),
    actions: (await kept()).moves.map(({ action }) => action),
  };
}

async function aPuzzleWithNoDrawing() {
  await page.goto(`${url}/solo/index.html`);
  await showing("The view failed. No board");
  await showing("The start.");
  const { rules } = (await stored()).settings;
  await page.evaluate((rules) => {
    const moves = [{ action: 1000, by: 0 }];
    const text = JSON.stringify({ version: 1, rules, seat: 0, simulations: 16, moves });
    sessionStorage.setItem(`kiln.game ${new URL(".", location).pathname}`, text);
  }, rules);
  await page.reload();
  await showing("could not be replayed");
  await button("999").click();
  await showing("So far: 999");
  assert.equal(await actions().count(), 1000);
  assert.equal(await page.getByText("could not be replayed").count(), 0);
  await photograph("solo");
  await button("Watch").click();
  await showing(/The game is over, with a result of \d+%/);
}

try {
  const steps = [
    withoutWebGpu,
    withoutTheModel,
    aWholeGame,
    twoTabs,
    aGameWithChance,
    aPuzzleWithNoDrawing,
  ];
  for (const step of steps) {
    const start = performance.now();
    await step();
    seen.seconds[step.name] = Math.round(performance.now() - start) / 1000;
  }
  console.log(JSON.stringify(seen));
} catch (error) {
  console.error(seen.errors, seen.seconds, await page.locator("body").innerText());
  throw error;
} finally {
  await browser.close();
}
