/** The batches that have the same shape whatever their points are. */
import type { Plan } from "./group_device.ts";
import { signed, SumList } from "./sum_list.ts";

/** Each of the points from `first` to `end` times a scalar of its own, in place. */
function multiples(first: number, end: number): SumList {
  const list = new SumList();
  for (let slot = first; slot < end; slot++) list.add(signed(slot), slot - first).end(slot);
  return list;
}

/** Gives scalar i times point i. */
export function scaling(count: number, plain = false): Plan {
  return {
    name: `scaling ${count} ${plain}`,
    inputs: count,
    scalars: count,
    outputs: count,
    plain,
    record: (sums, points) => (sums.multiply(multiples(0, count), points, Infinity), points),
  };
}

/** Checks the points, and gives them as plain integers. */
export function converting(count: number): Plan {
  return {
    name: `converting ${count}`,
    inputs: count,
    scalars: 0,
    outputs: count,
    plain: true,
    record: (_, points) => points,
  };
}

/** Takes all the a and then all the b, and gives each a − b as plain integers. */
export function subtracting(count: number): Plan {
  return {
    name: `subtracting ${count}`,
    inputs: 2 * count,
    scalars: 0,
    outputs: count,
    plain: true,
    record(sums, source) {
      const [list, destination] = [new SumList(), sums.allocate(count)];
      for (let i = 0; i < count; i++) list.add(signed(i)).add(signed(count + i, true)).end(i);
      sums.add(list, { source, destination });
      return destination;
    },
  };
}

/**
 * Takes all the a and then all the b, and gives all the a + w·b and then all the a − w·b. The first
 * `twiddled` have a scalar w each, and the rest have w = 1.
 */
export function butterflies(count: number, twiddled: number): Plan {
  return {
    name: `butterflies ${count} ${twiddled}`,
    inputs: 2 * count,
    scalars: twiddled,
    outputs: 2 * count,
    record(sums, source) {
      sums.multiply(multiples(count, count + twiddled), source, Infinity);
      const [list, destination] = [new SumList(), sums.allocate(2 * count)];
      for (let i = 0; i < 2 * count; i++) {
        list.add(signed(i % count)).add(signed(count + i % count, i >= count)).end(i);
      }
      sums.add(list, { source, destination });
      return destination;
    },
  };
}
