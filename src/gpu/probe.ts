/** Asks a device whether it translates a hazard rightly. */
import { ShaderError } from "./errors.ts";
import type { Hazard } from "./hazards.ts";
import { buildKernel, type Kernel } from "./kernel.ts";
import { compose } from "./shader.ts";
import { primedBuffer, readMapped } from "./wait.ts";

const BYTES = 64;
const MAIN = `var<storage, read_write> answer: u32;
  @compute @workgroup_size(1) fn main() { answer = probe(); }`;

async function answerOf(
  device: GPUDevice,
  { pipeline, layout, bindings }: Kernel,
): Promise<number> {
  using owned = new DisposableStack();
  const own = <T extends GPUBuffer | GPUTexture>(resource: T): T =>
    owned.adopt(resource, () => resource.destroy());
  const buffer = (usage: number, mappedAtCreation = false): GPUBuffer =>
    own(device.createBuffer({ size: BYTES, usage, mappedAtCreation }));
  const { COPY_DST, COPY_SRC, MAP_READ, STORAGE, UNIFORM } = GPUBufferUsage;
  const [counting, answer] = [buffer(UNIFORM | COPY_DST), buffer(STORAGE | COPY_SRC)];
  const staging = primedBuffer(BYTES, (mapped) => buffer(MAP_READ | COPY_DST, mapped));
  const usage = GPUTextureUsage.STORAGE_BINDING;
  const resources: Record<string, GPUBindingResource> = {
    counting: { buffer: counting },
    answer: { buffer: answer },
    image: own(device.createTexture({ size: [4, 1], format: "rgba32float", usage })).createView(),
  };
  const entries = bindings.map(({ name }, binding) => ({ binding, resource: resources[name] }));
  device.queue.writeBuffer(counting, 0, new Uint32Array(16).map((_, index) => index));
  const encoder = device.createCommandEncoder();
  const pass = encoder.beginComputePass();
  pass.setPipeline(pipeline);
  pass.setBindGroup(0, device.createBindGroup({ layout, entries }));
  pass.dispatchWorkgroups(1);
  pass.end();
  encoder.copyBufferToBuffer(answer, 0, staging, 0, 4);
  device.queue.submit([encoder.finish()]);
  return await readMapped(staging, BYTES, (mapped) => new Uint32Array(mapped)[0]);
}

/** Call it inside `gpu.checked`. */
export async function passesProbe(
  device: GPUDevice,
  { construct, probe }: Hazard,
): Promise<boolean> {
  const shader = compose({ name: construct, code: `${probe}\n${MAIN}` });
  try {
    return await answerOf(device, await buildKernel(device, shader, { label: construct })) === 4;
  } catch (error) {
    if (error instanceof ShaderError) return false;
    throw error;
  }
}
