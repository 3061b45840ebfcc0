/** WebGPU for Node, from the package `webgpu`. */
import { existsSync } from "node:fs";
import { release } from "node:os";
import { join } from "node:path";
import process from "node:process";
import { messageOf } from "../../src/gpu/errors.ts";
import { macOsFault, type System, systemFault } from "./dawn_needs.ts";
import { findPackage, requireFrom } from "./packages.ts";

interface Dawn {
  create(options: string[]): GPU;
  readonly globals: Record<string, unknown>;
}

const NO_ADAPTER = "Dawn needs your GPU's Vulkan, Metal or Direct3D 12 driver. On Linux with no " +
  "GPU, install Chromium and set VK_ICD_FILENAMES to its vk_swiftshader_icd.json.";

/** `webgpu` 0.4.0, which macOS 15 needs, has a file for each system where 0.6 has a folder. */
const OLDER_SUFFIX = ".dawn.node";

/** Kept for good: Dawn's devices do not outlive it. It does not hold the process open. */
let dawn: GPU | undefined;
let classes: Dawn["globals"] = {};
let knownPath: string | undefined;

/** The native module, since Jest and Node before 20.19 cannot `require` the package's wrapper of it. */
export function findDawn(): string {
  if (knownPath) return knownPath;
  const wrapper = findPackage("webgpu");
  if (!wrapper) {
    throw new Error('Node needs the package "webgpu", which is not installed: npm install webgpu');
  }
  const { platform, arch } = process;
  const base = join(
    wrapper,
    "../dist",
    `${platform}-${platform === "darwin" ? "universal" : arch}`,
  );
  return existsSync(base + OLDER_SUFFIX) ? base + OLDER_SUFFIX : join(base, "dawn.node");
}

/** Never run. It shows the tracers of Next and Vercel that the package must be deployed too. */
Object(findDawn).mention = (): Promise<unknown> =>
  import(/* webpackIgnore: true */ /* turbopackIgnore: true */ /* @vite-ignore */ "webgpu").catch(
    () => {},
  );

/** For a process that has been told where it is. */
export function useDawnAt(path: string): void {
  knownPath = path;
}

/** Only Node's diagnostic report has it, and that is slow. */
function glibcVersion(): string | undefined {
  return Object(process.report?.getReport()).header?.glibcVersionRuntime;
}

function loadDawn(): Dawn {
  const path = findDawn();
  const older = path.endsWith(OLDER_SUFFIX);
  const system: System = { platform: process.platform, arch: process.arch, release: release() };
  try {
    const loaded = requireFrom(path)(path);
    // macOS loads a library that was built for a later version, if it finds every symbol.
    const fault = macOsFault(system, older);
    if (fault) process.emitWarning(`The package "webgpu" may crash here. ${fault}`);
    return loaded;
  } catch (cause) {
    const loaderSaid = messageOf(cause).split("\nRequire stack")[0];
    const fault = systemFault({ ...system, glibc: glibcVersion() }, { older, loaderSaid });
    const text = 'Node needs the package "webgpu", which did not load';
    throw new Error(`${text}${fault ? `. ${fault}` : ""} (${loaderSaid})`, { cause });
  }
}

function startDawn(): GPU {
  const { create, globals } = loadDawn();
  classes = globals;
  for (const [name, value] of Object.entries(globals)) {
    if (!(name in globalThis)) Reflect.set(globalThis, name, value);
  }
  return create([]);
}

/** By name, once an adapter has been asked for. */
export function dawnClasses(): Dawn["globals"] {
  return classes;
}

export async function requestAdapter(options?: GPURequestAdapterOptions): Promise<GPUAdapter> {
  const adapter = await (dawn ??= startDawn()).requestAdapter(options);
  if (adapter) return adapter;
  throw new Error(NO_ADAPTER);
}
