// usage: node deploy.mjs PEERS FOLDER
// As Next does for `output: "standalone"`: copies to FOLDER only what tracing finds that server.mjs needs.
import { cpSync } from "node:fs";
import { createRequire } from "node:module";
import { join } from "node:path";
import process from "node:process";

const { nodeFileTrace } = createRequire(join(process.argv[2], "deno.json"))("@vercel/nft");
const { fileList } = await nodeFileTrace(["server.mjs"]);
for (const path of fileList) cpSync(path, join(process.argv[3], path), { recursive: true });
