/** Turns recorded steps into commands that hold only raw WebGPU objects, and encodes those. */
import { slicesOf } from "../gpu/buffer.ts";
import type { Gpu } from "../gpu/gpu.ts";
import type { Kernel } from "../gpu/kernel.ts";
import type { Step } from "./recorder.ts";
import { Region } from "./region.ts";
import { encodeCopyToTexels } from "./texels.ts";

type Command =
  | { pass: (pass: GPUComputePassEncoder) => void; kernel: Kernel }
  | { transfer: (encoder: GPUCommandEncoder) => void };

/** The commands of one submission. */
export type Submission = readonly Command[];

/** A copy within one buffer goes through the transit buffer in pieces of at most this size. */
const MAX_TRANSIT_BYTES = 4 << 20;
const INDIRECT_BYTES = 12;

function indirectOf(step: Step): Region | undefined {
  if (step.kind !== "dispatch" || typeof step.workgroups === "number") return undefined;
  return "indirect" in step.workgroups ? step.workgroups.indirect : undefined;
}

/**
 * The size of the second buffer that the steps need. WebGPU neither copies within one buffer nor
 * reads a dispatch's size from a buffer that the dispatch writes, and an arena is one buffer.
 */
export function transitBytes(steps: readonly Step[]): number {
  return steps.reduce((most, step) => {
    const internal = step.kind === "copy" && step.source.source === step.destination.source;
    const needed = internal ? Math.min(step.source.size, MAX_TRANSIT_BYTES) : 0;
    return Math.max(most, indirectOf(step) ? INDIRECT_BYTES : needed);
  }, 0);
}

export function regionsOf(step: Step): Region[] {
  if (step.kind === "split") return [];
  if (step.kind === "clear") return [step.region];
  if (step.kind === "copyToTexels") return [step.source];
  if (step.kind === "copy") return [step.source, step.destination];
  const indirect = indirectOf(step);
  return [...step.resources, indirect].filter((resource) => resource instanceof Region);
}

type Place = Pick<Region, "buffer" | "offset">;

function transfer(from: Place, to: Place, size: number): Command {
  const [source, destination] = [from.buffer, to.buffer];
  return {
    transfer: (encoder) =>
      encoder.copyBufferToBuffer(source, from.offset, destination, to.offset, size),
  };
}

function copyCommands(source: Region, destination: Region, transit: Place): Command[] {
  if (source.source !== destination.source) return [transfer(source, destination, source.size)];
  const pieces: Command[][] = [];
  for (const { first, count } of slicesOf(source.size, MAX_TRANSIT_BYTES)) {
    pieces.push([
      transfer(source.slice(first), transit, count),
      transfer(transit, destination.slice(first), count),
    ]);
  }
  // As in memmove, an upward copy starts at the top in case the ranges overlap.
  return (destination.offset > source.offset ? pieces.reverse() : pieces).flat();
}

function dispatchCommands(
  device: GPUDevice,
  { kernel, resources, workgroups }: Step & { kind: "dispatch" },
  transit: Place,
): Command[] {
  const group = device.createBindGroup({
    label: kernel.label,
    layout: kernel.layout,
    entries: resources.map((each, binding) => ({
      binding,
      resource: each instanceof Region
        ? { buffer: each.buffer, offset: each.offset, size: each.size }
        : each,
    })),
  });
  const run = (dispatch: (pass: GPUComputePassEncoder) => void): Command => ({
    kernel,
    pass(pass): void {
      pass.setBindGroup(0, group);
      dispatch(pass);
    },
  });
  if (typeof workgroups === "object" && "indirect" in workgroups) {
    return [
      transfer(workgroups.indirect, transit, INDIRECT_BYTES),
      run((pass) => pass.dispatchWorkgroupsIndirect(transit.buffer, 0)),
    ];
  }
  const [x, y = 1, z = 1] = typeof workgroups === "number" ? [workgroups] : workgroups;
  return x * y * z === 0 ? [] : [run((pass) => pass.dispatchWorkgroups(x, y, z))];
}

/** Creates every bind group. There is always at least one submission. */
export function lower(device: GPUDevice, steps: readonly Step[], transit: GPUBuffer): Submission[] {
  const submissions: Command[][] = [[]];
  const via = { buffer: transit, offset: 0 };
  for (const step of steps) {
    const commands = submissions[submissions.length - 1];
    if (step.kind === "dispatch") commands.push(...dispatchCommands(device, step, via));
    else if (step.kind === "copy") {
      commands.push(...copyCommands(step.source, step.destination, via));
    } else if (step.kind === "copyToTexels") {
      const { buffer, offset, size } = step.source;
      const source = { buffer, offset, size };
      commands.push({ transfer: (encoder) => encodeCopyToTexels(encoder, source, step) });
    } else if (step.kind === "clear") {
      const { buffer, offset, size } = step.region;
      commands.push({ transfer: (encoder) => encoder.clearBuffer(buffer, offset, size) });
    } else if (commands.length > 0) submissions.push([]);
  }
  return submissions;
}

/** On Metal, wgpu loses the device when an encoder has more than 1,364 passes. */
const MAX_PASSES = 1000;
const passCounts = new WeakMap<GPUCommandEncoder, number>();

/** An encoder that has room for one more pass: this one, or the next if it had to be submitted. */
function withRoom(device: GPUDevice, encoder: GPUCommandEncoder): GPUCommandEncoder {
  const passes = passCounts.get(encoder) ?? 0;
  if (passes < MAX_PASSES) {
    passCounts.set(encoder, passes + 1);
    return encoder;
  }
  device.queue.submit([encoder.finish()]);
  return withRoom(device, device.createCommandEncoder());
}

/** Encodes a submission, with neighbouring dispatches in one pass unless they are timed. */
export function encode(
  encoder: GPUCommandEncoder,
  submission: Submission,
  { device, clock }: Pick<Gpu, "device" | "clock">,
): GPUCommandEncoder {
  let pass: GPUComputePassEncoder | undefined;
  let pipeline: GPUComputePipeline | undefined;
  for (const command of submission) {
    if ("transfer" in command) {
      pass?.end();
      pass = pipeline = undefined;
      command.transfer(encoder);
      continue;
    }
    const { kernel } = command;
    if (clock?.running) {
      encoder = clock.time(withRoom(device, encoder), kernel.label, (own) => {
        own.setPipeline(kernel.pipeline);
        command.pass(own);
      });
      continue;
    }
    if (!pass) {
      encoder = withRoom(device, encoder);
      pass = encoder.beginComputePass();
    }
    if (pipeline !== kernel.pipeline) pass.setPipeline(pipeline = kernel.pipeline);
    command.pass(pass);
  }
  pass?.end();
  return encoder;
}
