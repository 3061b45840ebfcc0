/** Times a pipeline's proofs. An iteration is the wait for one more of them. */
import { join } from "node:path";
import { ProvingPipeline } from "../../../src/groth16/mod.ts";

interface Stream {
  readonly group: string;
  /** It holds circuit.zkey and witness.wtns. */
  readonly folder: string;
  readonly proofs: number;
  readonly precompute?: boolean;
  /** Ends whatever ran before, so that it holds no core. */
  before?(): Promise<unknown> | undefined;
}

/** Queues every job at once, and yields as each one ends. */
async function* prove({ folder, proofs, precompute }: Stream): AsyncGenerator<void> {
  using pipeline = new ProvingPipeline({ concurrency: proofs, precompute });
  using key = await pipeline.load({ zkey: await Deno.readFile(join(folder, "circuit.zkey")) });
  const witness = await Deno.readFile(join(folder, "witness.wtns"));
  const jobs = Array.from({ length: proofs }, () => key.prove([{ witness }]));
  for (const job of jobs.slice(0, -1)) yield void await job;
  await jobs.at(-1);
}

export function benchProofStream(name: string, stream: Stream): void {
  const { group, proofs, before } = stream;
  const results = prove(stream);
  let ended = false;
  // Deno makes two calls more than `n` and leaves them out. The first of them loads the key.
  Deno.bench(`${name}: ${group}`, { group, n: proofs - 2, warmup: 1 }, async () => {
    if (ended) throw new Error("there are more iterations than proofs");
    await before?.();
    ended = (await results.next()).done === true;
  });
}
