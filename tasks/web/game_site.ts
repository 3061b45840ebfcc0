/** Builds the site of one game. index.html names every other file, and each name has a hash. */
import { parse } from "node:path";
import type { Manifest } from "../../web/game/manifest.ts";
import { licences } from "../pack/dependencies.ts";
import { bundleUrl, KILN, readUrl } from "./bundle_url.ts";
import { type GameFlags, prepareGame } from "./game_parts.ts";
import { gamePage } from "./game_page.ts";
import { hashOf, publish, type Site } from "./publish.ts";

/** "games/my_game.ts" is "My game". */
function titleOf(game: string): string {
  return parse(game).name.replace(/[_-]+/g, " ").replace(/^./u, (first) => first.toUpperCase());
}

export async function buildGameSite(flags: GameFlags & { readonly title?: string }): Promise<Site> {
  const { game, gameCode, viewCode, model } = await prepareGame(flags);
  const site = new Map<string, Uint8Array<ArrayBuffer>>();
  function add(name: string, contents: string | Uint8Array<ArrayBuffer>): string {
    const hashed = name.replace(".", `-${hashOf(contents)}.`);
    site.set(hashed, typeof contents === "string" ? new TextEncoder().encode(contents) : contents);
    return hashed;
  }
  const source = (path: string): Promise<string> => readUrl(`${KILN}web/${path}`);
  const script = async (path: string): Promise<string> =>
    (await bundleUrl(`${KILN}web/${path}`)).code;

  const main = add("main.js", await script("game/main.tsx"));
  const manifest: Manifest = {
    title: flags.title ?? titleOf(flags.game),
    rules: hashOf(JSON.stringify([game.shader.code, game.start, game.players])),
    worker: add("worker.js", await script("game/game_worker.ts")),
    game: add("game.js", gameCode),
    view: viewCode && add("view.js", viewCode),
    model: model && add("model.safetensors", model),
    licences: add("LICENSE.txt", await licences()),
  };
  const icon = add("icon.svg", await source("icon.svg"));
  const style = add("style.css", await source("style.css") + await source("game/game.css"));
  return await publish(site, gamePage(manifest, { main, icon, style }));
}
