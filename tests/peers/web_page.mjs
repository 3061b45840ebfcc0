// usage: node web_page.mjs URL FOLDER
// Uses the web page as a visitor would, saves its downloads and pictures in FOLDER, and prints what it saw as JSON.
import assert from "node:assert/strict";
import { copyFileSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import process from "node:process";
import { launchChromium } from "./launch_chromium.mjs";
import { contextWithoutGpu, file, handsOn, loseDevice, SIZES } from "./visitor.mjs";
import { outliveTheHost } from "./web_hosting.mjs";
import { keepGames } from "./web_keeping.mjs";

const [url, folder] = process.argv.slice(2);
const site = join(folder, new URL(".", url).pathname);
const EXAMPLE = "tests/groth16/fixtures/bn254";
const browser = await launchChromium();
const context = await browser.newContext({ permissions: ["clipboard-read", "clipboard-write"] });
context.setDefaultTimeout(600_000);
const seen = { errors: [], requests: [], seconds: {} };
context.on("console", (message) => message.type() === "error" && seen.errors.push(message.text()));
context.on("weberror", (error) => seen.errors.push(`${error.error()}`));
const ownRequests = [];
context.on("request", (request) => {
  seen.requests.push(request.url());
  if (!request.serviceWorker()) ownRequests.push(request.url());
});

const page = await context.newPage();
const { button, showing, gone, choose, copied, inSight, fitsTheScreen } = handsOn(page);
const picture = (name, fullPage = false) =>
  page.screenshot({ path: join(folder, `${name}.png`), fullPage });

async function pictureAtEachSize(name) {
  for (const [device, size] of Object.entries(SIZES)) {
    await page.setViewportSize(size);
    await fitsTheScreen();
    await page.evaluate(() => scrollTo(0, 0));
    await picture(`${device}-${name}`, true);
  }
}

const elsewhere = await (await contextWithoutGpu(browser, seen.errors)).newPage();

const keepingGames = () => keepGames(elsewhere, url);

async function changingHosts() {
  const other = await contextWithoutGpu(browser, seen.errors, "allow");
  await outliveTheHost(other, site);
  await other.close();
}

async function withoutWebGpu() {
  const bare = await context.newPage();
  await bare.addInitScript(() => delete Navigator.prototype.gpu);
  await bare.goto(`${url}#othello?v=1&line=f5d6c3&line=f5f6&at=2`);
  await showing(/offers no WebGPU.*Check that graphics acceleration is on/, bare);
  await showing("White played d6.", bare);
  seen.beforeWorkers = [...ownRequests];
  await bare.getByLabel("Variations", { exact: true }).getByRole("button", { name: /f6/ }).click();
  await showing("White played f6.", bare);
  await button(/^d3/, bare).focus();
  for (const key of ["ArrowDown", "ArrowDown", "ArrowDown", "ArrowRight", "Enter"]) {
    await bare.keyboard.press(key);
  }
  await showing("Black played e6.", bare);
  await bare.goto(`${url}#othello?v=1&line=f5a1`);
  await showing(/The link could not be read.*a1 is illegal/, bare);
  await showing("Black played e6.", bare);
  await button("New game", bare).click();
  await gone("could not be read", bare);
  await bare.getByRole("link", { name: "This device" }).click();
  await showing("No adapter.", bare);
  await bare.close();
}

async function playAGame() {
  await page.goto(url);
  await button(/^f5, legal, [-+]\d+\.\d/).waitFor();
  await button("Play White").click();
  await page.getByLabel("Time for a move").selectOption("50");
  const status = page.locator(".status");
  for (let moves = 0;; moves++) {
    await status.filter({ hasText: /Your move|wins|Drawn/ }).waitFor();
    const text = await status.textContent();
    if (!text.includes("Your move")) break;
    assert.equal(await page.locator(".score, .evaluation, .graph").count(), 0);
    if (moves === 2) {
      await button("Undo").click();
      await status.filter({ hasNotText: text }).waitFor();
    }
    if (moves === 4) await loseDevice(page.workers()[0]);
    const square = page.locator('.board [aria-disabled="false"]').first();
    const [name] = (await square.getAttribute("aria-label")).split(",");
    await square.click();
    await button(new RegExp(`^${name}, (black|white)`)).waitFor();
  }
  await showing("has been reopened");
  await page.locator(".graph").waitFor();
  seen.game = { status: await status.textContent(), link: await copied("Copy link") };
  await button("Undo").click();
  await showing("Your move.");
  assert.equal(await page.locator(".score, .evaluation, .graph").count(), 0);
  await button("Last position").click();
}

async function findABlunder() {
  const name = "<img src=x onerror=alert(1)>";
  await choose("Open a file", file("notes.txt", "f5d6h8"));
  await showing(/notes\.txt: game 1.*h8 is illegal/);
  assert.equal(await page.locator(".status").textContent(), seen.game.status);
  await choose(
    "Open a file",
    file("game.pgn", `[Black "${name}"]\n\n1. e6 f4 2. e3 f6 3. g5 d6 4. e7 f5 5. c5`),
  );
  await showing(name);
  await button(/^8\. f5 costs White.*decided the game/).click();
  await showing("Black played e7.");
  const graph = page.getByRole("img", { name: /Black's lead/ });
  await graph.click({ position: { x: (await graph.boundingBox()).width - 5, y: 20 } });
  await showing("Black wins, 13–0.");
  await page.getByLabel("A game or position").fill(`-O${"X".repeat(50)}${"-".repeat(12)} X`);
  await button("Load").click();
  await button("a1, legal, +64, proven, best").waitFor();
}

async function reviewAtEachSize() {
  const moves = "d3e3f6c5b5b6f3f2e2d2c1d1c3b4e1g3c2g7";
  const saved =
    `${moves}\nBlack: Dark\nWhite: Light\nBlack disks: 0\nWhite disks: 64\nNotes: <b>not</b> a1`;
  await choose("Open a file", file("game.stxt", saved));
  await showing("<b>not</b> a1");
  await showing(/^Discs lost: Black \d+, White \d+$/);
  const list = page.getByRole("list", { name: "Mistakes" });
  const texts = await list.getByRole("button").allTextContents();
  assert(texts.length >= 2, texts.join());
  const lostBy = (side) =>
    texts.reduce(
      (sum, text) => sum + Number(new RegExp(`${side} (?:about )?(\\d+)`).exec(text)?.[1] ?? 0),
      0,
    );
  await showing(`Discs lost: Black ${lostBy("Black")}, White ${lostBy("White")}`);
  for (const [name, size] of Object.entries(SIZES)) {
    await page.setViewportSize(size);
    assert(await list.evaluate((each) => each.scrollHeight <= each.clientHeight));
    await fitsTheScreen();
    await list.getByRole("button").last().click();
    await inSight(".board");
    await button(new RegExp(`^${/[a-h]\d/.exec(texts.at(-1))[0]}, legal, .*the mistake`)).waitFor();
    await picture(`${name}-mistake`);
    await picture(`${name}-review`, true);
  }
  await button("Next mistake").click();
  await page.locator(".here").getByText(texts[0].split(" costs")[0]).waitFor();
  assert.equal(await copied("Copy transcript"), moves);
  const [download] = await Promise.all([page.waitForEvent("download"), button("Save GGF").click()]);
  await download.saveAs(join(folder, download.suggestedFilename()));
  seen.saved = { moves, ggf: await copied("Copy GGF") };
}

async function shareTheReview() {
  const reviewOn = async (on) => [
    await on.getByRole("list", { name: "Mistakes" }).innerText(),
    await on.locator(".losses").innerText(),
    await on.locator(".board").innerText(),
  ];
  const [review, link] = [await reviewOn(page), await copied("Copy link")];
  await elsewhere.goto(link);
  await handsOn(elsewhere).showing("Discs lost");
  assert.deepEqual(await reviewOn(elsewhere), review);
  await elsewhere.reload();
  assert.deepEqual(await reviewOn(elsewhere), review);
}

async function stopAReview() {
  await page.getByLabel("A game or position").fill(/line=(\w+)/.exec(seen.game.link)[1]);
  await button("Load").click();
  await button(/^Stop at ([4-9]|\d\d) of/).dispatchEvent("click");
  const [, judged] = /move (\d+)/.exec(await page.getByText("The review ends at").textContent());
  const points = (await page.locator(".curve").getAttribute("d")).match(/,/g);
  assert(Math.abs(points.length - judged) <= 2, `${points.length} points for ${judged} moves`);
  assert.equal(await page.getByText(/^Discs lost:|No mistakes found/).count(), 0);
  await pictureAtEachSize("stopped");
}

async function startOtherGames() {
  await page.setViewportSize(SIZES.phone);
  await button("Set up").click();
  await button("Start").click();
  await button("White disc").click();
  await button("a1, empty").click();
  await button("White to move").click();
  await inSight(".board");
  await pictureAtEachSize("setup");
  await button("Done").click();
  await showing("White to move.");
  await button("a1, white").waitFor();
  await button("Random opening").click();
  await showing(/White played .*Black to move/);
  const opening = await copied("Copy transcript");
  assert.match(opening, /^f5([a-h]\d){7}$/);
  await button("Play Black").click();
  await page.getByLabel("Level").selectOption("Beginner");
  await page.locator('.board [aria-disabled="false"]').first().click();
  await button(/^Move 10,/).waitFor();
  await button("New game").click();
  await button("Previous game").click();
  await button(/^Move 10,/).waitFor();
  await pictureAtEachSize("play");
}

async function comeBackOffline() {
  await showing("works offline");
  await context.setOffline(true);
  assert.equal(
    await page.evaluate(() => fetch("elsewhere").then(() => "online", () => "offline")),
    "offline",
  );
  seen.errors = seen.errors.filter((text) => !text.includes("ERR_INTERNET_DISCONNECTED"));
  await page.reload();
  await showing("Your move.");
  assert.equal(await page.getByLabel("Level").inputValue(), "0");
  await page.locator('.board [aria-disabled="false"]').first().click();
  await button(/^Move 12,/).waitFor();
  await button("Previous game").click();
  await button("a1, white").waitFor();
}

async function proveWithWrongFiles() {
  await page.getByRole("link", { name: "Prove" }).click();
  await choose("Choose files", [
    file("photo.png", "\x89PNG"),
    file("cut.zkey", "zkey"),
    file("w", "wtns"),
  ]);
  await showing("photo.png is not a .zkey");
  await button("Prove").click();
  await showing(/^cut\.zkey: /);
  await button("Remove cut.zkey").click();
  await gone(/^cut\.zkey: /);
  await choose("Choose files", `${EXAMPLE}/circuit.zkey`);
  const refusals = [
    [file("cut.wtns", "wtns"), /^cut\.wtns: /],
    [[file("cut.wasm", "\0asm"), file("wrong.json", '{"x": 1}')], /^cut\.wasm: /],
    [`${EXAMPLE}/circuit.wasm`, /^wrong\.json, given to circuit\.wasm: .*matrix/],
  ];
  for (const [files, message] of refusals) {
    await choose("Choose files", files);
    await page.locator(".problem").waitFor({ state: "detached" });
    await button("Prove").click();
    await showing(message);
  }
  const mine = join(folder, "mine.json");
  copyFileSync(`${EXAMPLE}/input.json`, mine);
  await choose("Choose files", mine);
  await showing("mine.json");
  writeFileSync(mine, `${readFileSync(mine)}\n`);
  await button("Prove").click();
  await showing("mine.json: it has changed or gone; choose it again");
}

async function proveTheExample() {
  await page.setViewportSize(SIZES.phone);
  await button("Use the example").click();
  await gone("mine.json");
  await button("Prove").dblclick();
  await showing("✓ verified");
  await inSight(".tag.good:not(.othello *)");
  await pictureAtEachSize("prove");
  for (const name of ["proof.json", "public.json", "verification_key.json"]) {
    const [download] = await Promise.all([
      page.waitForEvent("download"),
      button(`Download ${name}`).click(),
    ]);
    await download.saveAs(join(folder, download.suggestedFilename()));
  }
  await button("Back to your files").click();
  await showing("mine.json");
}

async function runTheChecks() {
  await page.getByRole("link", { name: "This device" }).click();
  // The other families' checks run in Chromium as kernel tests.
  for (const family of ["Search", "Othello", "Curves", "Groth16"]) {
    await page.getByRole("checkbox", { name: family }).uncheck();
  }
  await button("Run checks").dblclick();
  await showing(/^Partial: 3 of \d\d checks have run, and 3 passed/);
  await button("Run checks").waitFor();
  await pictureAtEachSize("device");
  seen.markdown = await copied("Copy as Markdown");
  const [download] = await Promise.all([
    page.waitForEvent("download"),
    button("Save as JSON").click(),
  ]);
  await download.saveAs(join(folder, download.suggestedFilename()));
}

async function reportAFailure() {
  await elsewhere.addInitScript(() =>
    navigator.gpu = { requestAdapter: () => Promise.resolve({ info: {} }) }
  );
  await elsewhere.context().route("**/device_worker.js", async (route) => {
    const response = await route.fetch();
    const refusal = "GPU.prototype.requestAdapter = async () => null;";
    await route.fulfill({ response, body: refusal + await response.text() });
  });
  await elsewhere.goto(`${url}?again#device`);
  await elsewhere.locator(".problem").waitFor();
  seen.failure = await handsOn(elsewhere).copied("Copy as Markdown");
}

try {
  for (
    const scene of [
      withoutWebGpu,
      keepingGames,
      changingHosts,
      playAGame,
      findABlunder,
      reviewAtEachSize,
      shareTheReview,
      stopAReview,
      startOtherGames,
      comeBackOffline,
      proveWithWrongFiles,
      proveTheExample,
      runTheChecks,
      reportAFailure,
    ]
  ) {
    const start = Date.now();
    await scene();
    seen.seconds[scene.name] = (Date.now() - start) / 1000;
  }
  console.log(JSON.stringify(seen));
} catch (error) {
  console.error(
    seen.errors,
    seen.seconds,
    await page.locator("main").innerText({ timeout: 1000 }).catch(String),
  );
  throw error;
} finally {
  await browser.close();
}
