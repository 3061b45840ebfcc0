/** The batch that multiplies a sparse matrix of scalars by a vector of points. */
import type { Plan } from "./group_device.ts";
import { SHORT_BITS } from "./point_recorder.ts";
import { signed, SUM_WORDS, SumList, TERM_WORDS } from "./sum_list.ts";

export interface SparseSums {
  readonly inputs: number;
  /** Sums of inputs, with no scalars. Sum i must go to slot i. */
  readonly bases: SumList;
  /** Sums of multiples of those. Sum i is output i. */
  readonly columns: SumList;
  /** For each scalar s, the length of s or of r − s, whichever is shorter. None may be zero. */
  readonly bits: readonly number[];
}

/** Terms run together with others whose scalars are about as long. A length of 1 needs no product. */
const LENGTHS = [3, 7, 15, 31, SHORT_BITS, Infinity];

export function sparsePlan({ inputs, bases, columns, bits }: SparseSums): Plan {
  return {
    inputs,
    scalars: bits.length,
    outputs: columns.length,
    record(recorder, source) {
      const { terms, sums } = columns;
      const classOf = bits.map((own) => own === 1 ? -1 : LENGTHS.findIndex((most) => own <= most));
      const [classes, totals] = [LENGTHS.map(() => new SumList()), new SumList()];
      let slots = bases.length;
      const endRun = (runs: SumList): void => {
        totals.add(signed(slots));
        runs.end(slots++);
      };
      for (let at = 0; at < sums.length; at += SUM_WORDS) {
        for (let i = sums[at]; i < sums[at] + sums[at + 1]; i++) {
          const [point, scalar] = [terms[i * TERM_WORDS], terms[i * TERM_WORDS + 1]];
          if (classOf[scalar] < 0) totals.add(point);
          else {
            const runs = classes[classOf[scalar]].add(point, scalar);
            if (runs.pending === recorder.termsPerRun) endRun(runs);
          }
        }
        for (const runs of classes) if (runs.pending > 0) endRun(runs);
        totals.end(sums[at + 2]);
      }
      const [working, outputs] = [recorder.allocate(slots), recorder.allocate(columns.length)];
      recorder.add(bases, { source, destination: working });
      classes.forEach((runs, i) => recorder.multiply(runs, working, LENGTHS[i]));
      recorder.add(totals, { source: working, destination: outputs });
      return outputs;
    },
  };
}
