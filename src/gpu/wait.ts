/**
 * Waits for the device, without Deno's delay where that is known to be safe.
 *
 * Deno's `mapAsync` and `onSubmittedWorkDone` block until the device is done, and then sleep for
 * 10 ms before they resolve (ext/webgpu/buffer.rs and queue.rs). The buffer is mapped by then, so
 * it is read without waiting for the promise. On llvmpipe an empty round trip takes 0.3 ms in place
 * of 11.4 (`latencyMs` of the `stream` workload). The late promise only updates `mapState`, so the
 * buffer may be mapped again or destroyed before it resolves, and `mapState` must not be trusted.
 *
 * This is outside the specification. To add a version, read those two files and pass
 * tests/gpu/wait_test.ts on it. Remove all but the ordinary waits once the oldest supported Deno
 * resolves without the sleep.
 */

const TESTED = ["Deno/2.9.5", "Deno/2.9.6"];
/** Deno's sleep, and one tick of its timers. */
const DELAY_MS = 11;
/** Mapping at creation costs a second allocation and about 1 ms a MiB. */
const MAX_PRIMED_BYTES = 4 << 20;

/**
 * The buffers that have completed a mapping. `getMappedRange` unwraps the mode of the last one, so
 * on any other buffer it would panic Deno.
 */
const primed = new WeakSet<GPUBuffer>();
/** A promise that was not waited for. */
let late: { readonly settled: Promise<void>; readonly dueAt: number } | undefined;

/** Whether waits end as soon as the device is done. */
export function skipsDelay(): boolean {
  return TESTED.includes(navigator.userAgent);
}

/**
 * Makes a staging buffer whose first read need not wait either, by mapping it at creation. It is
 * zeroed only with the next submission.
 */
export function primedBuffer(
  size: number,
  create: (mappedAtCreation: boolean) => GPUBuffer,
): GPUBuffer {
  if (!skipsDelay() || size > MAX_PRIMED_BYTES) return create(false);
  const buffer = create(true);
  try {
    buffer.unmap();
    primed.add(buffer);
  } catch {
    // The buffer is invalid, and the caller's error scope has heard why.
  }
  return buffer;
}

/** Maps the first `size` bytes of a buffer, and hands them to `take` while they are mapped. */
export async function readMapped<T>(
  buffer: GPUBuffer,
  size: number,
  take: (mapped: ArrayBuffer) => T,
): Promise<T> {
  const mapping = buffer.mapAsync(GPUMapMode.READ, 0, size);
  const early = primed.has(buffer) ? await rangeBefore(mapping, buffer, size) : undefined;
  if (!early) {
    await mapping;
    if (skipsDelay()) primed.add(buffer);
  }
  try {
    return take(early ?? buffer.getMappedRange(0, size));
  } finally {
    // A mapping at creation is for writing, so `unmap` would copy back a range that is not detached.
    early?.transfer(0);
    buffer.unmap();
  }
}

/** Resolves when everything submitted so far is done. */
export function workDone(device: GPUDevice): Promise<void> {
  const done = device.queue.onSubmittedWorkDone();
  return skipsDelay() ? Promise.race([done, turnInPlaceOf(done)]) : done;
}

async function rangeBefore(
  mapping: Promise<void>,
  buffer: GPUBuffer,
  size: number,
): Promise<ArrayBuffer | undefined> {
  // The turn comes first, so that a stream submits its next batch before this one is copied.
  await turnInPlaceOf(mapping);
  try {
    return buffer.getMappedRange(0, size);
  } catch {
    // The mapping has failed or is not finished, and its promise will tell which.
    return undefined;
  }
}

/**
 * Lets the event loop run. An immediate takes 0.05 ms, where a timer takes 2, and admits signals,
 * timers and messages. But sockets and the late promises are polled only on every 60th, unless the
 * loop has nothing else to do. Waiting for an earlier promise that is overdue idles it briefly.
 */
async function turnInPlaceOf(promise: Promise<void>): Promise<void> {
  const settled = promise.catch(() => {});
  const [earlier, now] = [late, performance.now()];
  if (!earlier || earlier.dueAt <= now) {
    late = { settled, dueAt: now + DELAY_MS };
    await earlier?.settled;
  }
  await new Promise((resolve) => Reflect.get(globalThis, "setImmediate")(resolve));
}
