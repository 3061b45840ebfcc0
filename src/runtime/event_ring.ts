import eventsCode from "../../shaders/runtime/events.wgsl" with { type: "text" };
import drainCode from "../../shaders/runtime/events_drain.wgsl" with { type: "text" };
import postCode from "../../shaders/runtime/events_post.wgsl" with { type: "text" };
import { bytesOf } from "../gpu/buffer.ts";
import { requireInteger } from "../gpu/errors.ts";
import type { Gpu } from "../gpu/gpu.ts";
import { expectAnswer, selfTest } from "../gpu/selftest.ts";
import type { Shader } from "../gpu/shader.ts";
import { Graph } from "./graph.ts";
import type { Region } from "./region.ts";
import { type Handle, type SideOutput, Stream } from "./stream.ts";

/** An event from a kernel or the host. */
export interface RingEvent {
  /** Milliseconds from the ring's creation to the submission that wrote the event, modulo 2^32. */
  readonly timestamp: number;
  /** The writer's number for this kind of event. */
  readonly type: number;
  /** 254 words, zero past what was written. A tally has its sum in the first. */
  readonly payload: Uint32Array;
}

// The layout of `EventRing` in events.wgsl, in words.
const [HEAD, TAIL, NOW, FIRST_TALLY] = [0, 1, 2, 3];
const TALLIES = 32;
const FIRST_SLOT = FIRST_TALLY + TALLIES;
const SLOTS = 256;
const SLOT_WORDS = 256;
const PAYLOAD_WORDS = SLOT_WORDS - 2;

const DRAIN_INTERVAL_MS = 25;

/**
 * 256 slots of 1,024 bytes that kernels and the host write and the host reads, once and in order.
 * Pass it to a {@linkcode Stream} as `events`, and it is drained with every readback.
 */
export class EventRing implements SideOutput, Disposable {
  /** `#include "events.wgsl"` gives a kernel `event_emit`, `event_claim` and `event_tally`. */
  static readonly shader: Shader = { name: "events.wgsl", code: eventsCode };

  /** The ring's memory, to be bound as `event_ring`. */
  readonly region: Region;
  /** @internal Empties the ring once a stream has staged it. */
  readonly afterwards: Graph;
  readonly #gpu: Gpu;
  readonly #post: Graph<Region>;
  readonly #stream: Stream;
  readonly #listeners = new Set<(event: RingEvent) => void>();
  readonly #createdAt = performance.now();
  /** Copies of the ring that are on their way to the host, oldest first. */
  readonly #underway: Handle<ArrayBuffer>[] = [];
  #deliveries: Promise<void> = Promise.resolve();
  #submittedAt = 0;
  #timer: ReturnType<typeof setInterval> | undefined;
  #head: number | undefined;
  #delivered = 0;
  #dropped = 0;

  private constructor(gpu: Gpu, drain: Graph<Region>, post: Graph<Region>) {
    this.#gpu = gpu;
    this.region = drain.ports;
    this.afterwards = drain;
    this.#post = post;
    this.#stream = new Stream(gpu, { depth: 2, events: this });
  }

  /**
   * Allocates an empty ring.
   *
   * @param gpu The device to allocate on.
   * @throws {SelfTestError} when the ring's kernels give a wrong answer on this adapter.
   */
  static async create(gpu: Gpu): Promise<EventRing> {
    await selfTest(gpu, { name: "event ring" }, async () => {
      using ring = await EventRing.#allocate(gpu);
      await testRing(ring);
    });
    return await EventRing.#allocate(gpu);
  }

  static async #allocate(gpu: Gpu): Promise<EventRing> {
    const includes = [EventRing.shader];
    const drainKernel = await gpu.compile({ name: "events_drain.wgsl", code: drainCode, includes });
    const postKernel = await gpu.compile({ name: "events_post.wgsl", code: postCode, includes });
    using owned = new DisposableStack();
    const drain = owned.use(
      await Graph.capture(gpu, (recorder) => {
        const ring = recorder.allocate(4 * (FIRST_SLOT + SLOTS * SLOT_WORDS));
        recorder.dispatch(drainKernel, { event_ring: ring }, 1);
        return ring;
      }, { label: "the event ring" }),
    );
    const post = await Graph.capture(gpu, (recorder) => {
      const posted = recorder.allocate(4 * SLOT_WORDS);
      recorder.dispatch(postKernel, { event_ring: drain.ports, posted }, 1);
      return posted;
    }, { label: "the event ring" });
    owned.move();
    return new EventRing(gpu, drain, post);
  }

  /** The device memory that the ring holds, in bytes. */
  get byteLength(): number {
    return this.afterwards.byteLength + this.#post.byteLength + this.#stream.byteLength;
  }

  /** Events that have reached the host. A tally counts as one. */
  get delivered(): number {
    return this.#delivered;
  }

  /** Events that found the ring full, or were in a readback that failed. */
  get dropped(): number {
    return this.#dropped;
  }

  /**
   * Calls `listener` with each event until the result is disposed of. While anyone listens, the
   * ring is also drained whenever 25 ms pass without a readback.
   *
   * @param listener An error that it throws goes to `reportError`, and other listeners are still
   *   called.
   */
  listen(listener: (event: RingEvent) => void): Disposable {
    const entry = (event: RingEvent): void => listener(event);
    this.#listeners.add(entry);
    this.#timer ??= setInterval(() => this.#drainIfDue(), DRAIN_INTERVAL_MS / 2);
    return {
      [Symbol.dispose]: (): void => {
        this.#listeners.delete(entry);
        if (this.#listeners.size === 0) this.#stopTimer();
      },
    };
  }

  /**
   * Writes an event from the host, after all work submitted so far.
   *
   * @param type The caller's number for this kind of event, 0 to 2^32 − 1.
   * @param payload 0 to 1,016 bytes, which are copied. By default it is empty.
   * @throws {InputError} when `type` or the payload's size is out of range.
   */
  async emit(type: number, payload: ArrayBufferView = new Uint8Array()): Promise<void> {
    requireInteger("an event's type", type, [0, 2 ** 32 - 1]);
    requireInteger("an event's payload size", payload.byteLength, [0, 4 * PAYLOAD_WORDS]);
    const slot = new Uint32Array(SLOT_WORDS);
    slot.set([this.#now(), type]);
    bytesOf(slot).set(bytesOf(payload), 8);
    await Promise.all([this.#post.ports.write(slot), this.#post.replay()]);
  }

  /** Delivers everything that has been written so far. */
  async drain(): Promise<void> {
    await this.#stream.ready();
    await this.#stream.submit({}).wait();
  }

  /** @internal Called by a stream just before it submits a batch that will read the ring. */
  beforeSubmit(contents: Handle<ArrayBuffer>): void {
    const { buffer, offset } = this.region;
    this.#gpu.device.queue.writeBuffer(buffer, offset + 4 * NOW, Uint32Array.of(this.#now()));
    this.#submittedAt = performance.now();
    this.#underway.push(contents);
  }

  /** @internal Called by a stream when the copy that `contents` stands for has arrived or failed. */
  afterReadback(contents: Handle<ArrayBuffer>): Promise<void> {
    // Several streams may carry the ring and finish in any order, so earlier copies go first.
    for (const earlier of this.#underway.splice(0, this.#underway.indexOf(contents) + 1)) {
      const copy = earlier.wait().catch(() => undefined);
      this.#deliveries = this.#deliveries.then(async () => {
        const bytes = await copy;
        if (bytes) this.#deliver(new Uint32Array(bytes));
      });
    }
    return this.#deliveries;
  }

  /** Stops listening and releases the ring. */
  [Symbol.dispose](): void {
    this.#stopTimer();
    this.#listeners.clear();
    for (const owned of [this.#stream, this.#post, this.afterwards]) owned[Symbol.dispose]();
  }

  #now(): number {
    return (performance.now() - this.#createdAt) >>> 0;
  }

  #stopTimer(): void {
    clearInterval(this.#timer);
    this.#timer = undefined;
  }

  #drainIfDue(): void {
    if (this.#gpu.lost) return this.#stopTimer();
    if (performance.now() - this.#submittedAt < DRAIN_INTERVAL_MS) return;
    this.#submittedAt = performance.now();
    // Nobody awaits a timer. Whoever uses the device next meets the same failure.
    this.drain().catch(() => {});
  }

  #deliver(ring: Uint32Array): void {
    const [head, tail] = [ring[HEAD], ring[TAIL]];
    const claimed = (head - tail) >>> 0;
    const kept = Math.min(claimed, SLOTS);
    const inFailedReadbacks = (tail - (this.#head ?? tail)) >>> 0;
    this.#dropped += claimed - kept + inFailedReadbacks;
    this.#head = head;
    for (let i = 0; i < kept; i++) {
      const at = FIRST_SLOT + (tail + i) % SLOTS * SLOT_WORDS;
      const payload = ring.slice(at + 2, at + SLOT_WORDS);
      this.#announce({ timestamp: ring[at], type: ring[at + 1], payload });
    }
    ring.subarray(FIRST_TALLY, FIRST_SLOT).forEach((sum, type) => {
      if (sum === 0) return;
      const payload = new Uint32Array(PAYLOAD_WORDS).fill(sum, 0, 1);
      this.#announce({ timestamp: ring[NOW], type, payload });
    });
  }

  #announce(event: RingEvent): void {
    this.#delivered++;
    for (const listener of this.#listeners) {
      try {
        listener(event);
      } catch (error) {
        // As with an EventTarget, one listener's error does not cost the others their events.
        reportError(error);
      }
    }
  }
}

/** Events arrive whole, in order, and with one drain only. */
async function testRing(ring: EventRing): Promise<void> {
  const heard: number[] = [];
  using _listening = ring.listen(({ type, payload }) => heard.push(type, payload[0], payload[253]));
  await ring.emit(7, new Uint32Array(PAYLOAD_WORDS).map((_, word) => word + 1));
  await ring.emit(8, Uint32Array.of(9));
  await Promise.all([ring.drain(), ring.drain()]);
  expectAnswer("the events", heard, [7, 1, 254, 8, 9, 0]);
}
