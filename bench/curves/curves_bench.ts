/**
 * MSM and NTT beside ffjavascript on all cores. Both sides start from scalars on the host and end
 * with the result there, the bases being loaded already, and their results are compared.
 */
import { type CurveName, CURVES, type GroupName } from "../../src/curves/curve.ts";
import { Msm, Ntt } from "../../src/curves/mod.ts";
import { samplePoints, sampleScalars } from "../../src/curves/sample.ts";
import { digest, startFfjavascript } from "../../tests/curves/ffjavascript.ts";
import { testGpu } from "../../tests/support/gpu.ts";

const RUNS = { n: 3, warmup: 1 };

/** Something that is set up once and then timed. */
interface Contender extends AsyncDisposable {
  run(): Promise<unknown>;
  /** The last run's result. */
  result(): Promise<string> | string;
}

type Start = () => Promise<Contender>;
type PeerJob = Parameters<ReturnType<typeof startFfjavascript>["load"]>[0];

/** Only the contender that is being timed is kept, so that the others' memory is free. */
let current: { start: Start; contender: Contender } | undefined;

/** Registers a group whose first entry is its baseline. With `agree`, all must give one result. */
function compare(group: string, entries: Record<string, Start>, agree = true): void {
  let agreed: string | undefined;
  Object.entries(entries).forEach(([name, start], index) => {
    Deno.bench(`${name}: ${group}`, { group, baseline: index === 0, ...RUNS }, async (timer) => {
      if (current?.start !== start) {
        await current?.contender[Symbol.asyncDispose]();
        current = { start, contender: await start() };
      }
      timer.start();
      await current.contender.run();
      timer.end();
      const result = await current.contender.result();
      if (agree && (agreed ??= result) !== result) throw new Error("the results differ");
    });
  });
}

function ffjavascript(job: () => PeerJob): Start {
  return async () => {
    const peer = startFfjavascript();
    await peer.load(job());
    return peer;
  };
}

function contenderOf<T>(
  owner: Disposable & { run(input: Uint8Array): Promise<T> },
  input: Uint8Array,
  show: (result: T) => string,
): Contender {
  let last: T;
  return {
    run: async () => last = await owner.run(input),
    result: () => show(last),
    [Symbol.asyncDispose]: () => Promise.resolve(owner[Symbol.dispose]()),
  };
}

function msmJob(curve: CurveName, group: GroupName, size: number): () => Required<PeerJob> {
  let points: Uint8Array | undefined;
  return () => {
    points ??= samplePoints(CURVES[curve][group], size, 1);
    return { curve, group, points, scalars: sampleScalars(CURVES[curve].fr, size, 2) };
  };
}

function kilnMsm(job: () => Required<PeerJob>, { precompute = false, bits = false } = {}): Start {
  return async () => {
    const { scalars, ...bases } = job();
    const msm = await Msm.create(await testGpu(), { ...bases, precompute });
    return contenderOf(
      msm,
      bits ? scalars.map((byte, i) => i % 32 ? 0 : byte & 1) : scalars,
      String,
    );
  };
}

const SMALL = msmJob("bn254", "g1", 2 ** 16);
compare("MSM, BN254 G1, 2^16 points", {
  "ffjavascript": ffjavascript(SMALL),
  "Kiln": kilnMsm(SMALL),
  "Kiln, precomputed": kilnMsm(SMALL, { precompute: true }),
});

for (
  const [title, job] of [
    ["BN254 G1, 2^18", msmJob("bn254", "g1", 2 ** 18)],
    ["BN254 G2, 2^16", msmJob("bn254", "g2", 2 ** 16)],
    ["BLS12-381 G1, 2^16", msmJob("bls12-381", "g1", 2 ** 16)],
    ["BLS12-381 G2, 2^16", msmJob("bls12-381", "g2", 2 ** 16)],
  ] as const
) compare(`MSM, ${title} points`, { ffjavascript: ffjavascript(job), Kiln: kilnMsm(job) });

compare("MSM of skewed scalars, BN254 G1, 2^16 points", {
  "Kiln, uniform scalars": kilnMsm(SMALL),
  "Kiln, scalars 0 and 1": kilnMsm(SMALL, { bits: true }),
}, false);

compare("MSM of ten times the points, BN254 G1", {
  "Kiln, 655,360 points": kilnMsm(msmJob("bn254", "g1", 655_360)),
  "Kiln, 65,536 points": kilnMsm(SMALL),
}, false);

for (const [title, curve] of [["BN254", "bn254"], ["BLS12-381", "bls12-381"]] as const) {
  const size = 2 ** 18;
  const job = (): PeerJob => ({ curve, scalars: sampleScalars(CURVES[curve].fr, size, 3) });
  compare(`NTT, ${title}, 2^18 values`, {
    ffjavascript: ffjavascript(job),
    Kiln: async () =>
      contenderOf(await Ntt.create(await testGpu(), { curve, size }), job().scalars, digest),
  });
}
