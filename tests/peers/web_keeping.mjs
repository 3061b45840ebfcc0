// Scenes of web_page.mjs in which the Othello view keeps a visitor's games. They run on a phone.
import assert from "node:assert/strict";
import { file, handsOn } from "./visitor.mjs";

const PLAYING = '[aria-pressed="true"]:text-is("Play White")';
/** Black has two moves in a row, c1 and c8. */
const FORCED_PASS = `#othello?v=1&board=XO${"-".repeat(54)}XO------X&line=c1c8`;

/** As release 1fe2c52 stored them: 20 games, the first of them against the engine. */
const RELEASED = JSON.stringify({
  version: 1,
  level: 2,
  moveMs: 200,
  games: [
    { link: "#othello?v=1&line=f5d6c3&line=f5f6", side: "O" },
    { link: FORCED_PASS, side: "O" },
    ...Array.from({ length: 18 }, (_, i) => ({ link: `#othello?v=1&black=Ann+${i}&white=Bo` })),
  ],
});

async function aFullHistory({ page, button, showing }) {
  await page.evaluate((stored) => {
    sessionStorage.clear();
    localStorage.setItem("kiln.othello", stored);
  }, RELEASED);
  await page.reload();
  await showing("Black played c3. Your move.");
  assert.equal(await page.getByLabel("Level").inputValue(), "2");
  await button("Previous game").click();
  await showing("You had no legal move, and passed.");
  await page.reload();
  await showing("You had no legal move, and passed.");
  await button("Previous game").evaluate((previous) => {
    for (let left = 19; left > 0; left--) previous.click();
  });
  await showing("Black played c3. Your move.");
}

async function stillPlaying({ page, button, showing }) {
  await page.waitForURL(/f5d6c3/);
  const address = page.url();
  // The address has no time to follow this move.
  await button(/^d3/).evaluate((square) => (square.click(), location.assign("#prove")));
  await showing("Make a Groth16 proof");
  await page.goBack();
  await showing("White played d3.");
  await page.goto(new URL(await page.getByText("Licences").getAttribute("href"), address).href);
  await page.goBack();
  await showing("White played d3.");
  await page.locator(PLAYING).waitFor();
}

async function twoTabs({ page, button, showing }, url) {
  const other = await page.context().newPage();
  await other.goto(url);
  await showing("White played d3.", other);
  await other.locator(PLAYING).waitFor();
  await other.goto(`${url}#othello?v=1&line=c4`);
  await button(/^e3/, other).click();
  await other.waitForURL(/c4e3/);
  await other.close();
  await button(/^c4/).click();
  await page.waitForURL(/d3c4/);
  const { games } = await page.evaluate(() => JSON.parse(localStorage.getItem("kiln.othello")));
  assert.deepEqual(games.slice(0, 2).map(({ link }) => link), [
    "#othello?v=1&line=c4e3",
    "#othello?v=1&line=f5d6c3d3c4&line=f5f6",
  ]);
}

async function aFileOfGames({ page, button, showing, gone, choose }) {
  await button("Set up").click();
  await choose("Open a file", file("two.txt", "f5d6c3\n\ne6f4\n"));
  await showing("Black played c3.");
  await gone("Erase");
  await showing("cannot be reviewed without WebGPU");
  await button(/^d3/).click();
  await gone("cannot be reviewed");
  const box = page.getByRole("spinbutton");
  for (const [typed, status] of [["01", "played d3"], ["2", "played f4"], ["1", "played d3"]]) {
    await box.fill(typed);
    await box.blur();
    await showing(status);
  }
  await button("Find mistakes").click();
  await showing("cannot be reviewed without WebGPU");
  assert.equal(await button(/^Stop/).count(), 0);
}

async function pasting({ page, button, showing, gone, copied, inSight }) {
  const paste = async (text) => {
    await page.getByLabel("A game or position").fill(text);
    await button("Load").click();
  };
  const link = await copied("Copy link");
  await button("New game").click();
  for (let twice = 0; twice < 2; twice++) {
    await paste("f5a1");
    await showing("a1 is illegal");
    await inSight(".problem");
  }
  await paste(` ${link}\n`);
  await showing("White played d3.");
  await gone("is illegal");
  await inSight(".board");
}

export async function keepGames(page, url) {
  await page.goto(url);
  const first = { page, ...handsOn(page) };
  await first.showing("Black to move.");
  for (const scene of [aFullHistory, stillPlaying, twoTabs, aFileOfGames, pasting]) {
    await scene(first, url).catch(async (error) => {
      console.error(scene.name, await page.locator("main").innerText());
      throw error;
    });
  }
}
