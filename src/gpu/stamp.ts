/** Reads the device's clock at a point in an encoder. */

const NOTHING = "@compute @workgroup_size(1) fn main() {}";
const pipelines = new WeakMap<GPUDevice, GPUComputePipeline>();

/** Metal leaves the timestamps of an empty pass at zero, so this pass has a dispatch. */
export function stamp(
  device: GPUDevice,
  encoder: GPUCommandEncoder,
  timestampWrites: GPUComputePassTimestampWrites,
): void {
  const label = "a timestamp";
  const pipeline = pipelines.get(device) ?? device.createComputePipeline({
    label,
    layout: "auto",
    compute: { module: device.createShaderModule({ label, code: NOTHING }) },
  });
  pipelines.set(device, pipeline);
  const pass = encoder.beginComputePass({ timestampWrites });
  pass.setPipeline(pipeline);
  pass.dispatchWorkgroups(1);
  pass.end();
}

/** A query that the device did not write, or that was resolved too soon, holds zero or an older time. */
export function areStamped(start: bigint, end: bigint): boolean {
  return start > 0n && end >= start;
}
