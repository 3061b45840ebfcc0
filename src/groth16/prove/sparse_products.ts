import code from "../../../shaders/groth16/prove/row_sums.wgsl" with { type: "text" };
import { SCALAR_BYTES } from "../../curves/bytes.ts";
import { type Curve, CURVES } from "../../curves/curve.ts";
import { compileOverScalars, workgroupsOver } from "../../curves/ntt/plan.ts";
import type { Gpu } from "../../gpu/gpu.ts";
import type { Kernel } from "../../gpu/kernel.ts";
import { defineStruct } from "../../gpu/struct.ts";
import { Arena } from "../../runtime/arena.ts";
import type { Recorder } from "../../runtime/recorder.ts";
import type { Region } from "../../runtime/region.ts";
import { readTerms } from "../formats/terms.ts";
import { type KeyHeader, type ProvingKey, TERM_BYTES } from "../formats/zkey.ts";
import { buildCsr, type Csr, PIECE_WORDS, type Pieces } from "./csr.ts";
import type { Vectors } from "./job.ts";

const ROW_SUMS = defineStruct("RowSums", { pieces: "u32", weighted: "u32" });

/** The most terms that are read, sorted and submitted at a time. */
export const MAX_BLOCK_TERMS = 1 << 17;

/**
 * A term and its share of the pieces and partial sums, in the worst case of one term in each row.
 */
const BYTES_PER_TERM = TERM_BYTES + 4 * PIECE_WORDS;
/** A block's allowance for alignment padding and uniforms. */
const BYTES_PER_BLOCK = 16 << 10;

/** An upper bound on the device memory of `terms` terms. */
export function termBlocksBytes(terms: number): number {
  return terms * BYTES_PER_TERM + Math.ceil(terms / MAX_BLOCK_TERMS) * BYTES_PER_BLOCK;
}

export function compileRowSums(gpu: Gpu, curve: Curve): Promise<Kernel> {
  const shader = { name: "row_sums.wgsl", code, includes: [ROW_SUMS.shader] };
  return compileOverScalars(gpu, shader, { curve, role: "row sums" });
}

function partialsBytes(cut: Pieces): number {
  return cut.length / PIECE_WORDS * SCALAR_BYTES;
}

interface DeviceRound {
  readonly whole: Region | undefined;
  readonly cut: Region | undefined;
  readonly partials: Region | undefined;
}

/** Consecutive terms of a key, on the device. A row may go on in another block. */
export class TermBlock implements Disposable {
  private constructor(
    private readonly arena: Arena,
    private readonly kernel: Kernel,
    private readonly terms: Region,
    private readonly rounds: readonly (readonly DeviceRound[])[],
  ) {}

  static async load(
    gpu: Gpu,
    key: ProvingKey,
    { spare, ...run }: { first: number; count: number; spare?: Uint8Array },
  ): Promise<TermBlock> {
    return await TermBlock.of(gpu, key.header, await readTerms(key, run, spare));
  }

  static async of(gpu: Gpu, header: KeyHeader, terms: Uint32Array): Promise<TermBlock> {
    const kernel = await compileRowSums(gpu, CURVES[header.curve]);
    return await TermBlock.#upload(gpu, kernel, buildCsr(terms));
  }

  static async #upload(gpu: Gpu, kernel: Kernel, csr: Csr): Promise<TermBlock> {
    const sizes = csr.rounds.flat().flatMap((
      { whole, cut },
    ) => [whole.byteLength, cut.byteLength, partialsBytes(cut)]);
    using owner = new DisposableStack();
    const arena = owner.use(
      await Arena.create(gpu, [csr.terms.byteLength, ...sizes]),
    );
    const writes: Promise<void>[] = [];
    const place = (data: Uint32Array): Region => {
      const region = arena.allocate(data.byteLength);
      writes.push(region.write(data));
      return region;
    };
    const terms = place(csr.terms);
    const rounds = csr.rounds.map((matrix) =>
      matrix.map(({ whole, cut }) => ({
        whole: whole.length > 0 ? place(whole) : undefined,
        cut: cut.length > 0 ? place(cut) : undefined,
        partials: cut.length > 0 ? arena.allocate(partialsBytes(cut)) : undefined,
      }))
    );
    await Promise.all(writes);
    owner.move();
    return new TermBlock(arena, kernel, terms, rounds);
  }

  /** Adds the block's share of A·witness to `a`, and of B·witness to `b`. */
  record(recorder: Recorder, { witness, a, b }: Vectors): void {
    for (const [matrix, product] of [a, b].entries()) {
      let values = witness;
      const sum = (pieces: Region, sums: Region): void => {
        const count = pieces.size / (4 * PIECE_WORDS);
        const weighted = Number(values === witness);
        const params = recorder.uniform(ROW_SUMS.pack({ pieces: count, weighted }));
        const bindings = { terms: this.terms, params, pieces, values, sums };
        recorder.dispatch(this.kernel, bindings, workgroupsOver(recorder, count));
      };
      for (const { whole, cut, partials } of this.rounds[matrix]) {
        if (whole) sum(whole, product);
        if (!cut || !partials) break;
        recorder.clear(partials);
        sum(cut, partials);
        values = partials;
      }
    }
    recorder.split();
  }

  [Symbol.dispose](): void {
    this.arena[Symbol.dispose]();
  }
}
