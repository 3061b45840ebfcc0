/** The module that every Worker of a pipeline runs. Its pool decides which calls it gets. */
import "../../gpu/disposal.ts";
import { Cache } from "../../runtime/cache.ts";
import { moving } from "../../runtime/scheduler/channel.ts";
import { serveCalls } from "../../runtime/scheduler/serve.ts";
import type { ProofResult } from "../formats/proof_json.ts";
import type { UnfinishedProof } from "../prove/assemble.ts";
import type { DeviceJob } from "../prove/job.ts";
import { HostKey } from "../prove/prove.ts";
import { Circuit } from "../witness/circuit.ts";
import {
  buffersOf,
  type DeviceCalls,
  type HostCalls,
  type KeyRef,
  readKey,
  type SynthesisCall,
  wipe,
} from "./calls.ts";
import { DeviceStage } from "./device_stage.ts";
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

const synthesisers = new Cache<number, Synthesiser>();
const tails = new Cache<number, Tail>();

function synthesiserOf(ref: KeyRef): Promise<Synthesiser> {
  return synthesisers.get(ref.id, async () => {
    const { id, limits, products } = ref;
    const symbols = (): Promise<string | undefined> => host("readSymbols", id);
    return {
      header: await host("readHeader", id),
      circuit: limits && await Circuit.load(await host("readCircuit", id), { limits, symbols }),
      matrices: products === "host" ? await HostMatrices.load(await readKey(host, ref)) : undefined,
    };
  });
}

function tailOf(ref: KeyRef): Promise<Tail> {
  return tails.get(ref.id, async () => {
    const hostKey = new HostKey(await host("readHeader", ref.id));
    const bases = ref.g2 === "host" ? await HostBases.load(await readKey(host, ref)) : undefined;
    return { hostKey, bases };
  });
}

// Large buffers go back with each result, to be handed to the reaper.
const calls = {
  prepareSynthesis: async (key: KeyRef): Promise<void> => void await synthesiserOf(key),
  async synthesise({ key, ...call }: SynthesisCall): Promise<DeviceJob> {
    const job = await synthesise(await synthesiserOf(key), call);
    return moving(job, buffersOf(job));
  },

  load: (key: KeyRef): Promise<void> => device.load(key),
  async compute({ key, job }: { key: KeyRef; job: DeviceJob }): ReturnType<DeviceCalls["compute"]> {
    return moving({ sums: await device.compute(key, job), job }, buffersOf(job));
  },
  evict: (id: number): Promise<void> => device.evict(id),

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

  forget(id: number): void {
    synthesisers.delete(id);
    tails.delete(id);
  },
};

export type WorkerCalls = typeof calls;

const host = serveCalls<HostCalls>(calls, { closeDevice: () => device.close() });
const device: DeviceStage = new DeviceStage(host);
