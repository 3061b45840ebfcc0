import { invert, pow } from "../../deps/noble.ts";
import type { Gpu } from "../../gpu/gpu.ts";
import { type CallOptions, countSteps } from "../../gpu/progress.ts";
import { wordsOf } from "../../io/sources.ts";
import { Graph } from "../../runtime/graph.ts";
import type { Region } from "../../runtime/region.ts";
import { Slots } from "../../runtime/scheduler/slots.ts";
import { SCALAR_BYTES } from "../bytes.ts";
import { rootOfUnity } from "../curve.ts";
import type { NttPlanOptions } from "./factors.ts";
import { hostVector, Pages, recordTwiddle, type Twiddle } from "./pages.ts";
import { NttPlan } from "./plan.ts";

type Options = Pick<NttPlanOptions, "curve" | "size" | "inverse" | "coset"> & { page: number };

const WORDS = SCALAR_BYTES / 4;

/** Writes the values of `row` to every `stride`-th place of `vector`, from `first` on. */
function spread(row: Uint32Array, vector: Uint32Array, [first, stride]: number[]): void {
  for (let from = 0, to = first * WORDS; from < row.length; to += stride * WORDS) {
    for (let word = 0; word < WORDS; word++) vector[to + word] = row[from++];
  }
}

/** A transform that is too long for one binding. See pages.ts. */
export class PagedNtt implements Disposable {
  readonly #turn = new Slots(1);

  private constructor(
    private readonly options: Options,
    private readonly parts: { values: Region; columns: Graph; rows: Graph<Twiddle> },
    private readonly owned: DisposableStack,
  ) {}

  static async create(gpu: Gpu, options: Options): Promise<PagedNtt> {
    const { curve, size, page, inverse, coset = 1n } = options;
    const { rows, columns } = new Pages(size, page);
    // A forward transform's coset scales its inputs, and an inverse one's its outputs.
    const power = (exponent: number): bigint => pow(coset, BigInt(exponent), curve.fr.modulus);
    const down = { curve, size: rows, columns, inverse, coset: inverse ? 1n : power(page) };
    const across = { curve, size: page, inverse, coset: inverse ? power(rows) : 1n };
    using owned = new DisposableStack();
    const tables = owned.use(
      await Graph.capture(gpu, async (recorder) => ({
        values: recorder.allocate(page * SCALAR_BYTES),
        plans: [await NttPlan.create(recorder, down), await NttPlan.create(recorder, across)],
      })),
    );
    await tables.replay();
    const { values, plans } = tables.ports;
    const parts = {
      values,
      columns: owned.use(
        await Graph.capture(gpu, (recorder) => plans[0].record(values, recorder), {
          label: "the NTT's columns",
        }),
      ),
      rows: owned.use(
        await Graph.capture(gpu, async (recorder) => {
          const twiddle = await recordTwiddle(recorder, curve, values);
          plans[1].record(values, recorder);
          return twiddle;
        }, { label: "the NTT's rows" }),
      ),
    };
    return new PagedNtt(options, parts, owned.move());
  }

  /** Calls may overlap, and take turns. */
  async run(values: Uint8Array, call: CallOptions = {}): Promise<Uint8Array<ArrayBuffer>> {
    const copy = hostVector(this.options.size);
    copy.set(values);
    using _turn = await this.#turn.take(call.signal);
    return await this.#transform(copy, call);
  }

  [Symbol.dispose](): void {
    this.owned.dispose();
  }

  async #transform(vector: Uint8Array, call: CallOptions): Promise<Uint8Array<ArrayBuffer>> {
    const { curve: { fr }, size, page, inverse, coset = 1n } = this.options;
    const { values, columns, rows } = this.parts;
    const pages = new Pages(size, page);
    const lanes = [[values, vector] as const];
    const stepEnded = countSteps(page / pages.columns + pages.rows, call);
    await pages.overColumns(columns, { inputs: lanes, outputs: lanes }, stepEnded);

    const result = hostVector(size);
    const root = rootOfUnity(fr, size);
    for (let i = 0; i < pages.rows; i++) {
      const power = (base: bigint): bigint =>
        pow(inverse ? invert(base, fr.modulus) : base, BigInt(i), fr.modulus);
      const [first, ratio] = inverse ? [power(coset), power(root)] : [1n, coset * power(root)];
      await rows.ports.set(first, ratio);
      await values.write(pages.row(vector, i));
      await rows.replay();
      spread(new Uint32Array(await values.read()), wordsOf(result), [i, pages.rows]);
      await stepEnded();
    }
    return result;
  }
}
