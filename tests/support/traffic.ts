import type { Gpu } from "../../src/gpu/gpu.ts";

/** Logs each submission and each map. */
export function watchTraffic({ device: { queue } }: Gpu) {
  const log: string[] = [];
  const mappedBytes: number[] = [];
  const [{ submit }, { mapAsync }] = [queue, GPUBuffer.prototype];
  queue.submit = (commands) => (log.push("submit"), submit.call(queue, commands));
  GPUBuffer.prototype.mapAsync = function (...args) {
    log.push("map");
    mappedBytes.push(args[2] ?? this.size);
    return mapAsync.apply(this, args);
  };
  return {
    log,
    mappedBytes,
    [Symbol.dispose]() {
      queue.submit = submit;
      GPUBuffer.prototype.mapAsync = mapAsync;
    },
  };
}
