/** WebGPU for Node, from the package `webgpu`. */
import { join } from "node:path";
import process from "node:process";
import { messageOf } from "../../src/gpu/errors.ts";
import { findPackage, requireFrom } from "./packages.ts";

interface Dawn {
  create(options: string[]): GPU;
  readonly globals: Record<string, unknown>;
}

const NO_ADAPTER = "Dawn needs your GPU's Vulkan, Metal or Direct3D 12 driver. On Linux with no " +
  "GPU, install Chromium and set VK_ICD_FILENAMES to its vk_swiftshader_icd.json.";

/** Kept for good: Dawn's devices do not outlive it. It does not hold the process open. */
let dawn: GPU | undefined;
let knownPath: string | undefined;

/** The native module, since Jest and Node before 20.19 cannot `require` the package's wrapper of it. */
export function findDawn(): string {
  if (knownPath) return knownPath;
  const wrapper = findPackage("webgpu");
  const { platform, arch } = process;
  const system = `${platform}-${platform === "darwin" ? "universal" : arch}`;
  if (wrapper) return join(wrapper, "../dist", system, "dawn.node");
  throw new Error('Node needs the package "webgpu", which is not installed: npm install webgpu');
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

function loadDawn(): Dawn {
  const path = findDawn();
  try {
    return requireFrom(path)(path);
  } catch (cause) {
    throw new Error(`Node needs the package "webgpu", which did not load (${messageOf(cause)})`, {
      cause,
    });
  }
}

function startDawn(): GPU {
  const { create, globals } = loadDawn();
  for (const [name, value] of Object.entries(globals)) {
    if (!(name in globalThis)) Reflect.set(globalThis, name, value);
  }
  return create([]);
}

export async function requestAdapter(options?: GPURequestAdapterOptions): Promise<GPUAdapter> {
  const adapter = await (dawn ??= startDawn()).requestAdapter(options);
  if (adapter) return adapter;
  throw new Error(NO_ADAPTER);
}
