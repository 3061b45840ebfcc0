import { UsageError } from "../../gpu/errors.ts";
import { type Handle, Stream, type StreamOptions } from "../../runtime/stream.ts";
import type { OracleResult } from "../batch.ts";
import { queriesInTile } from "../network/geometry.ts";
import { isTooNarrow, type Network, widened } from "../network/network.ts";
import { type DeviceBatch, mergeBatches } from "./merge.ts";
import type { PackedBatch } from "./pack.ts";
import { totalLoad } from "./passes.ts";
import type { Workspace } from "./workspace.ts";

function mergedFor({ gpu, scratch }: Network, batches: readonly PackedBatch[]): DeviceBatch {
  return mergeBatches(batches, {
    passTokens: scratch.rows,
    tileQueries: queriesInTile(gpu.profile),
    fullTilesFirst: gpu.profile.oracle.workgroupMemory,
  });
}

/** Puts device batches on a stream in order, growing the workspace and the scratch to suit them. */
export class Launcher implements Disposable {
  readonly #stream: Stream;
  #workspace: Workspace;
  /**
   * Owns the scratch matrices once they have grown. The first ones belong to the original network.
   */
  #scratchOwner: Disposable | undefined;
  /** Settles when every batch that is held up by a growth has gone to the stream. */
  #backlog: Promise<unknown> | undefined;
  #disposed = false;

  /** Takes over the workspace. */
  constructor(workspace: Workspace, options: StreamOptions) {
    this.#workspace = workspace;
    this.#stream = new Stream(workspace.network.gpu, options);
  }

  requireOpen(): void {
    if (this.#disposed) throw new UsageError("the oracle has been disposed of");
  }

  async ready(): Promise<void> {
    await this.#backlog;
    await this.#stream.ready();
  }

  /** Submits before it returns, unless the workspace must grow first or the stream is full. */
  launch(batches: readonly PackedBatch[]): Handle<OracleResult[]> {
    this.requireOpen();
    const load = batches.reduce((sum, { worlds }) => sum + totalLoad(worlds), 0);
    const batch = this.#backlog ? undefined : this.#mergedIfHeld(batches, load);
    return batch ? this.#submit(batch) : this.#submitLater(batches, load);
  }

  [Symbol.dispose](): void {
    this.#disposed = true;
    this.#stream[Symbol.dispose]();
    this.#workspace[Symbol.dispose]();
    this.#scratchOwner?.[Symbol.dispose]();
  }

  #mergedIfHeld(batches: readonly PackedBatch[], load: number): DeviceBatch | undefined {
    const { network } = this.#workspace;
    if (isTooNarrow(network, load)) return undefined;
    const batch = mergedFor(network, batches);
    return this.#workspace.holds(batch) ? batch : undefined;
  }

  #submit(batch: DeviceBatch): Handle<OracleResult[]> {
    const handle = this.#stream.submit(this.#workspace.work(batch));
    let results: Promise<OracleResult[]> | undefined;
    return {
      wait: () => results ??= handle.wait().then(([sums, scores]) => batch.split(sums, scores)),
    };
  }

  #submitLater(batches: readonly PackedBatch[], load: number): Handle<OracleResult[]> {
    const submitted = Promise.resolve(this.#backlog).then(async () => {
      this.requireOpen();
      return this.#submit(this.#mergedIfHeld(batches, load) ?? await this.#grow(batches, load));
    });
    const backlog = this.#backlog = submitted.catch(() => {}).then(() => {
      if (this.#backlog === backlog) this.#backlog = undefined;
    });
    return { wait: async () => await (await submitted).wait() };
  }

  async #grow(batches: readonly PackedBatch[], load: number): Promise<DeviceBatch> {
    // Batches that queue on the host still need the old graphs; those on the device do not.
    await this.#stream.ready();
    const old = this.#workspace;
    using made = new DisposableStack();
    const network = made.use(await widened(old.network, load));
    this.requireOpen();
    const batch = mergedFor(network, batches);
    const grown = made.use(await old.grownFor(batch, network));
    this.requireOpen();
    made.move();
    old[Symbol.dispose]();
    this.#workspace = grown;
    if (network.scratch !== old.network.scratch) {
      this.#scratchOwner?.[Symbol.dispose]();
      this.#scratchOwner = network;
    }
    return batch;
  }
}
