/**
 * The path of every proof, from the top of this file down: read the key, plan its memory, upload it,
 * run the device's steps, assemble the proof and verify it. `Prover` and the command
 * go down it on one thread. The pipeline, and so the queue, runs its two halves in different Workers.
 */
import { decodeIntegers, SCALAR_BYTES } from "../../curves/bytes.ts";
import type { Lifetime } from "../../curves/msm/kernels.ts";
import { OutOfMemoryError } from "../../gpu/errors.ts";
import type { Gpu } from "../../gpu/gpu.ts";
import { hostStep } from "../../gpu/trace.ts";
import { type Handle, Stream } from "../../runtime/stream.ts";
import { verifierPointsOf } from "../formats/key_points.ts";
import { proofJson, type ProofResult } from "../formats/proof_json.ts";
import { publicValues, requireWitnessFits, type Witness } from "../formats/wtns.ts";
import type { KeyHeader, ProvingKey } from "../formats/zkey.ts";
import { PairingCheck, type VerifierPoints } from "../verify/pairing_check.ts";
import { assemble, blind, DEVICE_ADVICE, ProofError, type UnfinishedProof } from "./assemble.ts";
import { createVectors, type DeviceJob, type DeviceSums, type Inputs, inputsOf } from "./job.ts";
import { type MemoryPlan, planMemory, slicesOfPlan, STAGED_JOBS } from "./memory_plan.ts";
import { selfTestProver } from "./self_test.ts";
import { Slice, type SliceContext } from "./slice.ts";

/** Options of a {@linkcode Prover}, {@linkcode prove} and {@linkcode fullProve}. */
export interface ProverOptions {
  /** Whether each proof is verified before it is returned. The default is `true`. */
  readonly check?: boolean;
  /**
   * The device memory to stay within; a key that needs more is proved in slices. The default is
   * 2 GiB. Less is used if the device runs out while the key loads.
   */
  readonly memoryBytes?: number;
  /**
   * A {@linkcode Prover} keeps up to 16 multiples of each of the key's points, as far as `memoryBytes`
   * allows. It loads far more slowly, and then proves faster. A single proof ignores it.
   */
  readonly precompute?: boolean;
  /** Told in a few words what is about to be done, for showing to a person. */
  readonly onStage?: (stage: string) => void;
}

function lifetimeOf({ domainSize }: KeyHeader, resident: boolean): Lifetime {
  if (domainSize >= (resident ? 1 << 14 : 1 << 18)) return "long";
  return resident || domainSize > 1 << 13 ? "ordinary" : "brief";
}

/** The whole path, for a key that is used once. Each step runs as soon as its part has arrived. */
export async function proveOnce(
  gpu: Gpu,
  { key, witness }: { key: ProvingKey; witness: Witness },
  options: ProverOptions,
): Promise<ProofResult> {
  options.onStage?.("loading the key and proving");
  const host = new HostKey(key.header);
  requireWitnessFits(key.header, witness);
  return await withPlan({ gpu, key }, { ...options, precompute: false }, async (plan) => {
    using device = await DeviceKey.load(gpu, { key, plan, keep: false });
    return await proveWith({ device, host }, witness, options);
  });
}

/** Plan. A device that turns out to be smaller than the plan gets half as much, and so on. */
export async function withPlan<T>(
  { gpu, key }: { gpu: Gpu; key: ProvingKey },
  { memoryBytes, precompute }: ProverOptions,
  use: (plan: MemoryPlan) => Promise<T>,
): Promise<T> {
  for (let plan = planMemory(gpu, key, { memoryBytes, precompute });;) {
    try {
      return await use(plan);
    } catch (error) {
      if (!(error instanceof OutOfMemoryError)) throw error;
      try {
        plan = planMemory(gpu, key, {
          memoryBytes: Math.floor((plan.residentBytes + plan.jobBytes) / 2),
          precompute,
        });
      } catch {
        throw error;
      }
    }
  }
}

/** The rest of the path, for each proof. */
export async function proveWith(
  { device, host }: { device: DeviceKey; host: HostKey },
  witness: Witness,
  { check = true, onStage }: ProverOptions,
): Promise<ProofResult> {
  const { trace } = device.gpu;
  if (device.plan.sliced) onStage?.("proving in slices");
  const handle = device.submit({ witness }, () => {
    if (!device.plan.sliced) onStage?.("proving");
    if (check) hostStep(trace, "preparing the check", () => host.prepareCheck());
  });
  const unfinished = {
    publicValues: publicValues(host.header, witness),
    sums: await handle.wait(),
  };
  if (check) onStage?.("checking the proof");
  return hostStep(trace, "assembling and checking", () => host.finish(unfinished, { check }));
}

/** The device's half: from a witness to the sums of a proof's three points. */
export class DeviceKey implements Disposable {
  readonly gpu: Gpu;
  readonly plan: MemoryPlan;
  readonly #context: SliceContext;
  readonly #owned: DisposableStack;
  /** The plan's only slice, if it stays on the device. */
  #resident: Slice | undefined;
  #turn: Promise<unknown> = Promise.resolve();

  private constructor(context: SliceContext, owned: DisposableStack) {
    this.gpu = context.gpu;
    this.plan = context.plan;
    this.#context = context;
    this.#owned = owned;
  }

  /**
   * Upload. A key that fits is one slice, which `keep` uploads now and leaves on the device. Any other
   * is uploaded by each job, so its file must stay open.
   */
  static async load(
    gpu: Gpu,
    { key, plan, keep = true }: { key: ProvingKey; plan: MemoryPlan; keep?: boolean },
  ): Promise<DeviceKey> {
    const resident = keep && !plan.sliced;
    const lifetime = lifetimeOf(key.header, resident);
    // Before the key takes its memory, unless a single proof can share its own wait with the test.
    if (keep || plan.sliced) await selfTestProver({ gpu, key, plan, lifetime });
    using unfinished = new DisposableStack();
    const owned = unfinished.use(new DisposableStack());
    const vectors = await createVectors(gpu, key.header, owned);
    const stream = owned.use(new Stream(gpu, { depth: STAGED_JOBS }));
    const context = { gpu, key, plan, vectors, stream, resident, lifetime };
    const device = new DeviceKey(context, owned);
    if (resident) {
      const slice = device.#resident = owned.use(
        await Slice.upload(context, slicesOfPlan(plan)[0]),
      );
      // So that a bad point is refused now, and not by the first job.
      await slice.collect(await stream.submit({ outputs: slice.outputs }).wait(), noSums());
    }
    unfinished.move();
    return device;
  }

  /**
   * Run. It returns at once, and jobs run in order. `meanwhile` is for host work, and is called
   * before the last submission, which may block for as long as the device is busy.
   */
  submit(job: DeviceJob, meanwhile: () => void = () => {}): Handle<DeviceSums> {
    const { key, plan, vectors, stream } = this.#context;
    requireWitnessFits(key.header, job.witness);
    const inputs = inputsOf(job, vectors, plan.products);
    const slice = this.#resident;
    if (slice) {
      meanwhile();
      const handle = stream.submit({ inputs, graphs: slice.graphs, outputs: slice.outputs });
      return { wait: async () => await slice.collect(await handle.wait(), noSums()) };
    }
    // A job in slices may wait a long time for its turn, and the caller may reuse its data by then.
    const kept = plan.sliced
      ? inputs.map(([region, data]) => [region, new Uint8Array(data)] as const)
      : inputs;
    const sums = this.#turn.then(() => this.#uploadAndRun(kept, meanwhile));
    this.#turn = sums.catch(() => {});
    return { wait: () => sums };
  }

  [Symbol.dispose](): void {
    this.#owned.dispose();
  }

  async #uploadAndRun(inputs: Inputs, meanwhile: () => void): Promise<DeviceSums> {
    const context = this.#context;
    const [slices, sums] = [slicesOfPlan(context.plan), noSums()];
    for (const [region, data] of inputs) await region.write(data);
    for (const steps of slices) {
      using slice = await Slice.upload(context, steps);
      const passed = selfTestProver(context);
      passed.catch(() => {});
      if (steps === slices.at(-1)) meanwhile();
      const outputs = context.stream.submit({ outputs: slice.outputs }).wait();
      await slice.collect(await outputs.finally(() => passed), sums);
    }
    return sums;
  }
}

function noSums(): DeviceSums {
  return { a: [], b: [], c: [] };
}

/** The host's half: from the sums to a verified proof. */
export class HostKey {
  readonly #points: VerifierPoints;
  #check: PairingCheck | undefined;

  constructor(readonly header: KeyHeader) {
    this.#points = verifierPointsOf(header);
  }

  /** Does the part of the check that depends only on the key, for callers with time to spare. */
  prepareCheck(): PairingCheck {
    return this.#check ??= new PairingCheck(this.#points);
  }

  /** Assemble, and verify. */
  finish(unfinished: UnfinishedProof, { check = true }: { check?: boolean } = {}): ProofResult {
    const signals = decodeIntegers(unfinished.publicValues, SCALAR_BYTES);
    const proof = blind(this.#points, assemble(this.#points, unfinished));
    const fault = check ? this.prepareCheck().fault(signals, proof) : undefined;
    if (fault) {
      throw new ProofError(
        `the proof failed its self-check (${fault}). The witness does not satisfy the circuit, ` +
          `or else the key is damaged or the device computed wrongly; ${DEVICE_ADVICE}`,
      );
    }
    return { proof: proofJson(this.#points.curve, proof), publicSignals: signals.map(String) };
  }
}
