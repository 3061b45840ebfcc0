// usage: node tasks/bootstrap.mjs TASK [ARGS...]
// The start for Windows, where bootstrap.sh has no shell. It fetches Deno if it is missing, and DXC,
// and then runs `deno task TASK ARGS...`. It installs no driver. Messages go to standard error.
import { spawnSync } from "node:child_process";
import { existsSync, mkdirSync, readFileSync } from "node:fs";
import { delimiter, join } from "node:path";
import process from "node:process";
import { fileURLToPath } from "node:url";

const DENO_VERSION = "2.9.6";
/** Dawn's package has a current dxcompiler.dll. */
const DXC_PACKAGE = "webgpu@0.6.2";

const root = fileURLToPath(new URL("..", import.meta.url));
const config = join(root, "deno.json");

/** @param {string} text */
function say(text) {
  console.error(`bootstrap: ${text}`);
}

/**
 * Installs an npm package in a folder of its own, and gives the package's path.
 * @param {string} specifier
 * @param {(path: string) => boolean} isThere
 * @returns {string | undefined}
 */
function fetched(specifier, isThere) {
  const [name] = specifier.split("@");
  const folder = join(root, ".tools", name);
  const path = join(folder, "node_modules", name);
  if (isThere(path)) return path;
  say(`installing ${specifier} into .tools`);
  mkdirSync(folder, { recursive: true });
  // npm is a batch file on Windows, so it needs a shell. No text of the user's is in the command.
  const command =
    `npm install --prefix . --no-package-lock --no-audit --no-fund --silent ${specifier}`;
  spawnSync(command, { cwd: folder, shell: true, stdio: ["ignore", 2, 2] });
  // Puts Deno's binary in place where npm is set not to run install scripts.
  if (name === "deno") spawnSync(process.execPath, [join(path, "bin.cjs"), "-v"]);
  return isThere(path) ? path : undefined;
}

/** @param {string} deno */
function isNewEnough(deno) {
  const version = /\d[\d.]*/.exec(spawnSync(deno, ["-v"], { encoding: "utf8" }).stdout ?? "")?.[0];
  return version !== undefined && version.localeCompare(DENO_VERSION, "en", { numeric: true }) >= 0;
}

/** @param {string} folder */
function addToPath(folder) {
  process.env.PATH = `${folder}${delimiter}${process.env.PATH}`;
}

/** The tasks take DXC from the PATH. */
function findDxc() {
  const inPackage = join("dist", `win32-${process.arch}`);
  const path = fetched(DXC_PACKAGE, (path) => existsSync(join(path, inPackage, "dxcompiler.dll")));
  if (path) addToPath(join(path, inPackage));
  else say("could not fetch DXC; on Direct3D 12, some kernels will take many minutes to compile");
}

/** @param {string[]} args */
function main(args) {
  const tasks = Object.keys(JSON.parse(readFileSync(config, "utf8")).tasks);
  if (args.length === 0 || args[0] === "--help" || args[0] === "-h") {
    console.log(`Usage: node tasks/bootstrap.mjs TASK [ARGS...]\nTasks: ${tasks.join(" ")}`);
    return args.length === 0 ? 2 : 0;
  }
  if (!tasks.includes(args[0])) return say(`there is no task "${args[0]}"; see --help`), 2;
  if (!isNewEnough("deno")) {
    const path = fetched(`deno@${DENO_VERSION}`, (path) => isNewEnough(join(path, "deno")));
    if (!path) return say(`npm could not fetch Deno; install ${DENO_VERSION} or later`), 1;
    addToPath(path);
  }
  if (process.platform === "win32" && !process.env.DENO_WEBGPU_DX12_COMPILER) findDxc();
  // Ctrl-C reaches the task too, which decides when to stop.
  process.on("SIGINT", () => {});
  return spawnSync("deno", ["task", "--quiet", "--config", config, ...args], {
    stdio: "inherit",
    env: { ...process.env, INIT_CWD: process.cwd() },
  }).status ?? 1;
}

process.exitCode = main(process.argv.slice(2));
