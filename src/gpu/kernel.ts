import { ShaderError } from "./errors.ts";
import type { ComposedShader, KernelBinding, ShaderConstants } from "./shader.ts";

/** How to specialise a shader. */
export interface KernelOptions {
  /** The entry point. It may be left out when the shader has only one. */
  readonly entry?: string;
  /** Constants to declare at module scope. */
  readonly constants?: ShaderConstants;
}

/** A compiled compute entry point. It belongs to its device and needs no disposal. */
export interface Kernel {
  /** The shader's name and the entry point, as errors show them. */
  readonly label: string;
  /** The raw pipeline. */
  readonly pipeline: GPUComputePipeline;
  /** The layout of group 0, the only group. */
  readonly layout: GPUBindGroupLayout;
  /** Every buffer and texture that the composed shader declares, in binding order. */
  readonly bindings: readonly KernelBinding[];
}

async function requireCompiled(
  module: GPUShaderModule,
  { origins }: ComposedShader,
  label: string,
): Promise<void> {
  const { messages } = await module.getCompilationInfo();
  const error = messages.find(({ type }) => type === "error");
  if (!error) return;
  throw new ShaderError(`${origins[error.lineNum - 1] ?? label}: ${error.message.trim()}`);
}

export async function buildKernel(
  device: GPUDevice,
  shader: ComposedShader,
  { label, entry }: { label: string; entry?: string },
): Promise<Kernel> {
  device.pushErrorScope("validation");
  const module = device.createShaderModule({ label, code: shader.code });
  const layout = device.createBindGroupLayout({
    label,
    entries: shader.bindings.map(({ access, format }, binding) => ({
      binding,
      visibility: GPUShaderStage.COMPUTE,
      ...format
        ? { storageTexture: { format, access: access === "read" ? "read-only" : "write-only" } }
        : { buffer: { type: access === "uniform" ? "uniform" : "storage" } },
    })),
  });
  const pipeline = device.createComputePipeline({
    label,
    layout: device.createPipelineLayout({ bindGroupLayouts: [layout] }),
    compute: { module, entryPoint: entry },
  });
  const error = await device.popErrorScope();
  if (error) {
    await requireCompiled(module, shader, label);
    throw new ShaderError(`${label}: ${error.message.trim()}`);
  }
  return { label, pipeline, layout, bindings: shader.bindings };
}
