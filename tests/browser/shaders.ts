import { Gpu, type Shader } from "../../mod.ts";
import { compose } from "../../src/gpu/shader.ts";
import { everyCheck } from "../../tasks/checks/every_check.ts";
import { files } from "../../tasks/lib/files.ts";
import { CATALOG } from "../../tasks/views/catalog.ts";
import { testGpu } from "../support/gpu.ts";
import { scratchFolder } from "../support/tasks.ts";

/** Identifies a file even after its loops have been unrolled. */
export function opening(code: string) {
  return code.split("\n", 3).join("\n");
}

function withIncludes(shader: Shader): Shader[] {
  return [shader, ...(shader.includes ?? []).flatMap(withIncludes)];
}

/** Runs every kernel family here, and returns the WGSL that was compiled and the openings of its files. */
export async function collectShaders() {
  await testGpu();
  using gpu = await Gpu.open();
  const composed = new Map<string, string>();
  const sources = new Set<string>();
  const { compile } = gpu;
  gpu.compile = (shader, options) => {
    const { code, origins } = compose(shader, options?.constants);
    const inserted = new Set(origins.map((origin) => origin.split(":")[0]));
    composed.set(code, shader.name);
    for (const part of withIncludes(shader)) {
      if (inserted.has(part.name)) sources.add(opening(part.code));
    }
    return compile.call(gpu, shader, options);
  };

  for (const check of everyCheck) await check.run(gpu);
  using folder = scratchFolder();
  const progress = { status() {}, log() {} };
  const context = { gpu, files, progress, signal: new AbortController().signal };
  const others = {
    selfplay: { random_moves: 58, search: { simulations: 64 } },
    msm: { curve: "bn254", size: 4096, repeat: 1, precompute: true },
    allocator: { nodes: 100, rounds: 1 },
    stream: { batches: 2, host_ms: 1, device_ms: 1 },
    train: { games: 1, output: folder.file("weights") },
  };
  for (const [name, keys] of Object.entries(others)) {
    const { workload } = (await CATALOG[name].load()).view;
    await workload.run(workload.schema.parse(keys), context);
  }
  return { modules: [...composed].map(([code, name]) => ({ name, code })), sources };
}
