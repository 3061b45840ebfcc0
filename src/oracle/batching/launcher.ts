import { UsageError } from "../../gpu/errors.ts";
import { type Handle, Stream, type StreamOptions } from "../../runtime/stream.ts";
import type { OracleResult } from "../batch.ts";
import { queriesInTile } from "../network/geometry.ts";
import type { Network } from "../network/network.ts";
import { type DeviceBatch, mergeBatches } from "./merge.ts";
import type { PackedBatch } from "./pack.ts";
import type { PassSizes } from "./passes.ts";
import type { Workspace } from "./workspace.ts";

/** Puts device batches on a stream in order, growing the workspace when one does not fit. */
export class Launcher implements Disposable {
  readonly #sizes: PassSizes;
  readonly #stream: Stream;
  #workspace: Workspace;
  /** Settles when every batch that is held up by a growth has gone to the stream. */
  #backlog: Promise<unknown> | undefined;
  #disposed = false;

  /** Takes over the workspace. */
  constructor({ gpu, passTokens }: Network, workspace: Workspace, options: StreamOptions) {
    this.#sizes = { passTokens, tileQueries: queriesInTile(gpu.profile) };
    this.#workspace = workspace;
    this.#stream = new Stream(gpu, options);
  }

  requireOpen(): void {
    if (this.#disposed) throw new UsageError("the oracle has been disposed of");
  }

  async ready(): Promise<void> {
    await this.#backlog;
    await this.#stream.ready();
  }

  /** As a rule the device has the work when this returns, whatever the caller goes on to do. */
  launch(batches: readonly PackedBatch[]): Handle<OracleResult[]> {
    this.requireOpen();
    const batch = mergeBatches(batches, this.#sizes);
    const direct = !this.#backlog && this.#workspace.holds(batch);
    const handle = direct ? this.#submit(batch) : this.#submitLater(batch);
    let results: Promise<OracleResult[]> | undefined;
    return {
      wait: () => results ??= handle.wait().then(([sums, scores]) => batch.split(sums, scores)),
    };
  }

  [Symbol.dispose](): void {
    this.#disposed = true;
    this.#stream[Symbol.dispose]();
    this.#workspace[Symbol.dispose]();
  }

  #submit(batch: DeviceBatch): Handle<ArrayBuffer[]> {
    return this.#stream.submit(this.#workspace.work(batch));
  }

  #submitLater(batch: DeviceBatch): Handle<ArrayBuffer[]> {
    const submitted = Promise.resolve(this.#backlog).then(async () => {
      this.requireOpen();
      if (!this.#workspace.holds(batch)) await this.#grow(batch);
      return this.#submit(batch);
    });
    const backlog = this.#backlog = submitted.catch(() => {}).then(() => {
      if (this.#backlog === backlog) this.#backlog = undefined;
    });
    return { wait: async () => await (await submitted).wait() };
  }

  async #grow(batch: DeviceBatch): Promise<void> {
    // Batches that queue on the host still need the old graphs; those on the device do not.
    await this.#stream.ready();
    const grown = await this.#workspace.grownFor(batch);
    (this.#disposed ? grown : this.#workspace)[Symbol.dispose]();
    this.requireOpen();
    this.#workspace = grown;
  }
}
