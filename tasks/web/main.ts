/** The `web` task. Like `pack`, it stands apart from `kiln`, so that no other task downloads its tools. */
import { extname, join, resolve } from "node:path";
import { InputError, messageOf } from "../../src/gpu/errors.ts";
import { integerFlag, parseArguments } from "../lib/arguments.ts";
import { asksForHelp, enterUsersFolder, reportFailure } from "../lib/command.ts";
import { files } from "../../src/workloads/host/files.ts";
import { print, printJson } from "../lib/terminal.ts";
import { buildSite, type Site } from "./site.ts";

const HELP = `Usage: web [--port N] [--out FOLDER] [--json]

Serves Kiln's web page on 127.0.0.1 until Ctrl-C: Othello, proving, and the device's checks.

  --port N      the port, by default 8000; 0 takes any free one
  --out FOLDER  write the page as static files instead, for any folder of any host
  --json        print the address, or the files, as one JSON object`;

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

async function main(args: string[]): Promise<number> {
  if (args.some(asksForHelp)) return print(HELP), 0;
  const { flags } = parseArguments(args, { out: "value", port: "value", json: "switch" }, 0);
  const port = integerFlag("port", flags.port, [0, 65_535]) ?? 8000;
  const site = await buildSite();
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

Deno.exit(await main(enterUsersFolder(Deno.args)).catch(reportFailure));
