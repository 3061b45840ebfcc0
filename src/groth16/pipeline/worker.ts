/** The module that every Worker of a pipeline runs. Its pool decides which calls it gets. */
import { Gpu } from "../../gpu/gpu.ts";
import { Trace } from "../../gpu/trace.ts";
import { moving } from "../../runtime/scheduler/channel.ts";
import { serveCalls } from "../../runtime/scheduler/serve.ts";
import type { ProofResult } from "../formats/proof_json.ts";
import { type ProvingKey, readProvingKey } from "../formats/zkey.ts";
import type { UnfinishedProof } from "../prove/assemble.ts";
import type { DeviceJob, DeviceSums } from "../prove/job.ts";
import { HostKey } from "../prove/prove.ts";
import { Circuit } from "../witness/circuit.ts";
import {
  buffersOf,
  type HostCalls,
  KeyCache,
  type KeyRef,
  type SynthesisCall,
  wipe,
} from "./calls.ts";
import { DeviceStage, type Footprint } from "./device_stage.ts";
import { HostBases } from "./host_msm.ts";
import { HostMatrices } from "./host_products.ts";
import { synthesise, type Synthesiser } from "./synthesis_stage.ts";

interface Tail {
  readonly hostKey: HostKey;
  readonly bases?: HostBases;
}

interface TailCall extends UnfinishedProof {
  readonly key: KeyRef;
  readonly check: boolean;
  /** Present when the host sums the B points. */
  readonly job?: DeviceJob;
}

const synthesisers = new KeyCache<Synthesiser>();
const tails = new KeyCache<Tail>();
const device = new DeviceStage(openGpu, readKey);

async function openGpu(): Promise<Gpu> {
  const { profile, traced } = await host("readDeviceOptions", undefined);
  return await Gpu.open({ profile, trace: traced ? new Trace() : undefined });
}

function readKey({ id, zkeyBytes }: KeyRef): Promise<ProvingKey> {
  const read = (offset: number, length: number): Promise<Uint8Array> =>
    host("readKey", { id, offset, length });
  return readProvingKey({ size: zkeyBytes, read });
}

function synthesiserOf(ref: KeyRef): Promise<Synthesiser> {
  return synthesisers.get(ref.id, async () => {
    const key = await readKey(ref);
    const { limits } = ref;
    return {
      header: key.header,
      circuit: limits && await Circuit.load(await host("readCircuit", ref.id), { limits }),
      matrices: ref.products === "host" ? await HostMatrices.load(key) : undefined,
    };
  });
}

function tailOf(ref: KeyRef): Promise<Tail> {
  return tails.get(ref.id, async () => {
    const key = await readKey(ref);
    const hostKey = new HostKey(key.header);
    return { hostKey, bases: ref.g2 === "host" ? await HostBases.load(key) : undefined };
  });
}

// Large buffers go back with each result, to be handed to the reaper.
const calls = {
  prepareSynthesis: async (key: KeyRef): Promise<void> => void await synthesiserOf(key),
  async synthesise({ key, ...call }: SynthesisCall): Promise<DeviceJob> {
    const job = await synthesise(await synthesiserOf(key), call);
    return moving(job, buffersOf(job));
  },

  footprint: (key: KeyRef): Promise<Footprint> => device.footprint(key),
  load: async (key: KeyRef): Promise<void> => void await device.load(key),
  async compute(
    call: { key: KeyRef; job: DeviceJob },
  ): Promise<{ sums: DeviceSums; job: DeviceJob }> {
    const { key, job } = call;
    const sums = await device.compute(key, job);
    const spans = await device.takeSpans();
    if (spans.length > 0) await host("addSpans", { spans, origin: performance.timeOrigin });
    return moving({ sums, job }, buffersOf(job));
  },
  evict: (id: number): Promise<void> => device.evict(id),
  reopen: (): Promise<void> => device.reopen(),

  async prepareTail({ key, check }: Pick<TailCall, "key" | "check">): Promise<void> {
    const { hostKey } = await tailOf(key);
    if (check) hostKey.prepareCheck();
  },
  async finish(call: TailCall): Promise<{ result: ProofResult; job?: DeviceJob }> {
    const { key, check, job, sums, publicValues } = call;
    const { hostKey, bases } = await tailOf(key);
    const b2 = job && bases?.sum(job.witness.values);
    const result = hostKey.finish({ sums, publicValues, b2 }, { check });
    return moving({ result, job }, job ? buffersOf(job) : []);
  },

  release: ({ buffer }: { buffer: ArrayBuffer }): void => wipe(buffer),

  async forget(id: number): Promise<void> {
    await Promise.all([synthesisers.take(id), tails.take(id)]);
  },
};

export type WorkerCalls = typeof calls;

const host = serveCalls<HostCalls>(calls, { closeDevice: () => device.close() });
