import { retold } from "./compiler_message.ts";
import { reasonOf, ShaderError } from "./errors.ts";
import type { ComposedShader, KernelBinding, ShaderConstants } from "./shader.ts";

/** How to specialise a shader. */
export interface KernelOptions {
  /** The entry point. It may be left out when the shader has only one. */
  readonly entry?: string;
  /**
   * What errors call the kernel.
   * @default the shader's name and the entry point
   */
  readonly label?: string;
  /** Constants to declare at module scope. */
  readonly constants?: ShaderConstants;
}

/** A compiled compute entry point. It belongs to its device and needs no disposal. */
export interface Kernel {
  /** The shader's name and the entry point, as errors show them. */
  readonly label: string;
  /** The WGSL that the device was given. */
  readonly code: string;
  /** The entry point. */
  readonly entry: string;
  /** The raw pipeline. */
  readonly pipeline: GPUComputePipeline;
  /** The layout of group 0, the only group. */
  readonly layout: GPUBindGroupLayout;
  /** Every buffer and texture that the composed shader declares, in binding order. */
  readonly bindings: readonly KernelBinding[];
}

async function requireCompiled(
  module: GPUShaderModule,
  shader: ComposedShader,
  label: string,
): Promise<void> {
  const { messages } = await module.getCompilationInfo();
  const error = messages.find(({ type }) => type === "error");
  if (error) throw new ShaderError(retold(error, shader, label));
}

/** A driver's compiler sees only a translation, so it cannot name a line of the WGSL. */
async function likelyCauses(shader: ComposedShader): Promise<string[]> {
  const { faultsIn } = await import("./portability/faults.ts");
  return faultsIn(shader).map(({ origin, backEnds, problem }) =>
    `${origin}: on ${backEnds.join(" and ")}, ${problem}`
  );
}

/**
 * Dawn compiles on threads of its own, and a browser's other work on the GPU goes on. Deno's
 * asynchronous call blocks like the plain one, and says less about a failure.
 */
export function compilesInBackground(): boolean {
  return !navigator.userAgent?.startsWith("Deno/");
}

function createPipeline(
  device: GPUDevice,
  descriptor: GPUComputePipelineDescriptor,
): GPUComputePipeline | Promise<GPUComputePipeline> {
  return compilesInBackground()
    ? device.createComputePipelineAsync(descriptor)
    : device.createComputePipeline(descriptor);
}

function layoutEntry(
  { access, format, sampled }: KernelBinding,
  binding: number,
): GPUBindGroupLayoutEntry {
  const entry = { binding, visibility: GPUShaderStage.COMPUTE };
  if (sampled) return { ...entry, texture: { sampleType: "uint" } };
  if (!format) return { ...entry, buffer: { type: access === "uniform" ? "uniform" : "storage" } };
  const storageTexture = {
    format,
    access: access === "read" ? "read-only" : "write-only",
  } as const;
  return { ...entry, storageTexture };
}

export async function buildKernel(
  device: GPUDevice,
  shader: ComposedShader,
  { label, entry }: { label: string; entry?: string },
): Promise<Kernel> {
  // Valid WGSL that the driver cannot compile is an internal error.
  device.pushErrorScope("internal");
  device.pushErrorScope("validation");
  const module = device.createShaderModule({ label, code: shader.code });
  const layout = device.createBindGroupLayout({
    label,
    entries: shader.bindings.map(layoutEntry),
  });
  const creating = createPipeline(device, {
    label,
    layout: device.createPipelineLayout({ bindGroupLayouts: [layout] }),
    compute: { module, entryPoint: entry },
  });
  const scopes = [device.popErrorScope(), device.popErrorScope()];
  const [[created], errors] = await Promise.all([
    Promise.allSettled([creating]),
    Promise.all(scopes),
  ]);
  const error = errors.find(Boolean);
  if (error || created.status === "rejected") {
    await requireCompiled(module, shader, label);
    const reason = reasonOf(error ?? (created as PromiseRejectedResult).reason);
    throw new ShaderError([`${label}: ${reason}`, ...await likelyCauses(shader)].join("\n"));
  }
  const pipeline = created.value;
  const { code, bindings } = shader;
  entry ??= /@\s*compute\b[^]*?\bfn\s+([^\s(]+)/.exec(code)![1];
  return { label, code, entry, pipeline, layout, bindings };
}
