/** The `web` task. Like `pack`, it stands apart from `kiln`, so that no other task downloads its tools. */
import { extname, join, resolve } from "node:path";
import { InputError, messageOf } from "../../src/gpu/errors.ts";
import { type Flags, integerFlag, parseArguments } from "../lib/arguments.ts";
import { runCommand, start } from "../lib/start.ts";
import { files } from "../../src/workloads/host/files.ts";
import { print, printJson } from "../lib/terminal.ts";
import { buildGameSite } from "./game_site.ts";
import type { Site } from "./publish.ts";

const HELP = `Usage: web [--game GAME [--model FILE] [--view FILE] [--title TEXT]]
           [--port N] [--out FOLDER] [--json]

Serves a web page on 127.0.0.1 until Ctrl-C. With --game, a visitor plays that game against a bot.
Without it, the page is Kiln's own: Othello, proving, and the device's checks.

  --game GAME   a game that ships, or the path of a module or a .wgsl file
  --model FILE  the network that plays; by default the game's own evaluator does
  --view FILE   a module that draws the position, in place of the game's draw
  --title TEXT  the page's title, by default the game's name
  --port N      the port, by default 8000; 0 takes any free one
  --out FOLDER  write the page as static files instead, for any folder of any host
  --json        print the address, or the files, as one JSON object`;

const FLAGS = {
  game: "value",
  model: "value",
  view: "value",
  title: "value",
  out: "value",
  port: "value",
  json: "switch",
} as const;

const TYPES: Readonly<Record<string, string>> = {
  ".html": "text/html; charset=utf-8",
  ".css": "text/css",
  ".js": "text/javascript",
  ".svg": "image/svg+xml",
  ".txt": "text/plain; charset=utf-8",
};

function listen(site: Site, port: number): Deno.HttpServer<Deno.NetAddr> {
  const answer = ({ url }: Request): Response => {
    const name = new URL(url).pathname.slice(1) || "index.html";
    const headers = { "content-type": TYPES[extname(name)] ?? "application/octet-stream" };
    return site.has(name)
      ? new Response(site.get(name), { headers })
      : new Response(null, { status: 404 });
  };
  try {
    return Deno.serve({ hostname: "127.0.0.1", port, onListen(): void {} }, answer);
  } catch (cause) {
    throw new InputError(`port ${port}: ${messageOf(cause)}; choose another with --port`, {
      cause,
    });
  }
}

async function chosenSite(flags: Flags<typeof FLAGS>): Promise<Site> {
  const { game } = flags;
  if (game !== undefined) return await buildGameSite({ ...flags, game });
  const stray = (["model", "view", "title"] as const).find((name) => flags[name] !== undefined);
  if (stray) throw new InputError(`--${stray} needs --game`);
  if (!import.meta.filename) throw new InputError("without --game, run this in a clone of Kiln");
  // Imported late, because it reads the clone's files, which a run by URL does not have.
  return await (await import("./site.ts")).buildSite();
}

async function main(args: string[]): Promise<number> {
  const { flags } = parseArguments(args, FLAGS, 0);
  const port = integerFlag("port", flags.port, [0, 65_535]) ?? 8000;
  const site = await chosenSite(flags);
  if (flags.out !== undefined) {
    const folder = resolve(flags.out);
    for (const [name, bytes] of site) await files.write(join(folder, name), bytes);
    if (flags.json) printJson({ folder, written: [...site.keys()] });
    else print(`Wrote ${site.size} files to ${folder}`);
    return 0;
  }
  const server = listen(site, port);
  const url = `http://127.0.0.1:${server.addr.port}/`;
  if (flags.json) printJson({ url });
  else print(`Open ${url}`);
  await server.finished;
  return 0;
}

await start((args) => runCommand({ help: HELP, main }, args));
