/** Node's `navigator`, with a GPU from Dawn. */
import { createRequire } from "node:module";
import { availableParallelism } from "node:os";
import { join } from "node:path";
import { arch, platform } from "node:process";

interface Dawn {
  create(options: string[]): GPU;
  readonly globals: Record<string, unknown>;
}

const NO_ADAPTER = "Dawn needs your GPU's Vulkan, Metal or Direct3D 12 driver. On Linux with no " +
  "GPU, install Chromium and set VK_ICD_FILENAMES to its vk_swiftshader_icd.json.";

/** Not an `import`, so that an application's bundler leaves the native module where it is. */
function requireDawn(): Dawn {
  const require = createRequire(import.meta.url);
  try {
    return require("webgpu");
  } catch (cause) {
    const { code, message } = cause as NodeJS.ErrnoException;
    if (code === "ERR_REQUIRE_ESM") {
      // Jest and Node before 20.19 cannot load the wrapper, but can load what it wraps.
      const system = `${platform}-${platform === "darwin" ? "universal" : arch}`;
      return require(join(require.resolve("webgpu"), "../dist", system, "dawn.node"));
    }
    const reason = code === "MODULE_NOT_FOUND" ? "is not installed" : `did not load (${message})`;
    throw new Error(`Node needs the package "webgpu", which ${reason}: npm install webgpu`, {
      cause,
    });
  }
}

/** Kept for good: Dawn's devices do not outlive it. It does not hold the process open. */
let dawn: GPU | undefined;

function startDawn(): GPU {
  const { create, globals } = requireDawn();
  for (const [name, value] of Object.entries(globals)) {
    if (!(name in globalThis)) Reflect.set(globalThis, name, value);
  }
  return create([]);
}

async function requestAdapter(options?: GPURequestAdapterOptions): Promise<GPUAdapter> {
  const adapter = await (dawn ??= startDawn()).requestAdapter(options);
  if (adapter) return adapter;
  throw new Error(NO_ADAPTER);
}

const own: Partial<Navigator> | undefined = Reflect.get(globalThis, "navigator");

export const navigator = {
  /** A runtime's own WebGPU comes first, as under Deno and in Electron's pages. */
  get gpu(): Pick<GPU, "requestAdapter"> {
    return own?.gpu ?? { requestAdapter };
  },
  hardwareConcurrency: availableParallelism(),
  userAgent: own?.userAgent ?? "Node.js",
};
