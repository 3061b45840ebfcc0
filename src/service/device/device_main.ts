/** The process that holds a service's device. It answers calls on standard input until that ends. */
import type { DeviceCalls, HostCalls } from "../../groth16/pipeline/calls.ts";
import { DeviceStage } from "../../groth16/pipeline/device_stage.ts";
import { type Caller, Channel, type Message } from "../../runtime/scheduler/channel.ts";
import { readFrames, writeFrame } from "./frames.ts";
import { startPulse } from "./pulse.ts";

export interface DeviceFrame {
  readonly message: Message;
  readonly residentBytes: number;
}

const calls: DeviceCalls = {
  load: (key) => device.load(key),
  async compute({ key, job }): ReturnType<DeviceCalls["compute"]> {
    try {
      return { sums: await device.compute(key, job) };
    } finally {
      for (const secret of [job.witness.values, job.products?.a, job.products?.b]) secret?.fill(0);
    }
  },
  evict: (id) => device.evict(id),
};

const output = Deno.stdout.writable.getWriter();
const postMessage = (message: Message): void =>
  writeFrame(output, { message, residentBytes: Deno.memoryUsage().rss } satisfies DeviceFrame);
const channel = new Channel({ postMessage }, calls);
const device: DeviceStage = new DeviceStage(channel.call.bind(channel) as Caller<HostCalls>);

// A terminal or a service manager signals the whole group, and the parent still has jobs to finish.
Deno.addSignalListener("SIGINT", () => {});
if (Deno.build.os !== "windows") {
  for (const name of ["SIGTERM", "SIGHUP"] as const) Deno.addSignalListener(name, () => {});
}
startPulse();

for await (const message of readFrames<Message>(Deno.stdin.readable)) channel.receive(message);
await device.close().catch(() => {});
Deno.exit();
