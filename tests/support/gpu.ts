import type { Gpu } from "../../src/gpu/gpu.ts";
import { openTestGpu } from "./platform.ts";

export { kernelTest, longKernelTest, openTestGpu } from "./platform.ts";

let shared: Promise<Gpu> | undefined;

/** One device for the whole test file, so kernels compile once. With no adapter the test fails. */
export function testGpu() {
  return shared ??= openTestGpu();
}

/** Counts the buffers and bind groups that a device creates, and those that it still holds. A texture counts as a buffer. */
export function watchAllocations({ device }: Gpu) {
  const { createBuffer, createTexture, createBindGroup } = device;
  const alive = new Set<{ size: number }>();
  const counts = { buffers: 0, bindGroups: 0 };
  device.createBuffer = (descriptor) => {
    const buffer = createBuffer.call(device, descriptor);
    const { destroy } = buffer;
    counts.buffers++;
    alive.add(buffer);
    buffer.destroy = () => (alive.delete(buffer), destroy.call(buffer));
    return buffer;
  };
  device.createTexture = (descriptor) => {
    const texture = createTexture.call(device, descriptor);
    const [{ destroy }, held] = [texture, { size: 16 * texture.width * texture.height }];
    counts.buffers++;
    alive.add(held);
    texture.destroy = () => (alive.delete(held), destroy.call(texture));
    return texture;
  };
  device.createBindGroup = (descriptor) => {
    counts.bindGroups++;
    return createBindGroup.call(device, descriptor);
  };
  return {
    counts,
    liveBytes: () => [...alive].reduce((sum, { size }) => sum + size, 0),
    [Symbol.dispose]() {
      Object.assign(device, { createBuffer, createTexture, createBindGroup });
    },
  };
}
