/**
 * Makes a device run out of memory as wgpu's does: while `isFull`, an upload fails and loses the
 * device, and that is announced only after the next call.
 */
export function exhaustWhen(device: GPUDevice, isFull: () => boolean) {
  const { createBuffer, pushErrorScope, popErrorScope, queue } = device;
  const { writeBuffer } = queue;
  const scopes: { filter: GPUErrorFilter; refused?: boolean }[] = [];
  let [dead, reported] = [false, false];
  device.pushErrorScope = (
    filter,
  ) => (scopes.push({ filter }), pushErrorScope.call(device, filter));
  device.popErrorScope = async () => {
    const { refused } = scopes.pop()!;
    const error = await popErrorScope.call(device);
    reported ||= !!refused;
    return refused ? { message: "not enough memory left" } as GPUError : error;
  };
  queue.writeBuffer = (...args) => {
    if (!dead && !isFull()) return writeBuffer.apply(queue, args);
    dead = true;
    scopes.findLast(({ filter }) => filter === "out-of-memory")!.refused = true;
  };
  device.createBuffer = (descriptor) => {
    const buffer = createBuffer.call(device, descriptor);
    if (reported) device.destroy();
    return buffer;
  };
}
