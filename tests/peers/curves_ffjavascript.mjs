// ffjavascript's MSM and FFT, on all cores. Each line of input is a JSON request, and gets one line:
//   {"load": {curve, group, points, scalars}}  reads files in Kiln's layout; with no group it is an FFT
//   {"run": true}                              does the work on what was loaded
//   {"result": true}                           the last sum's coordinates, or the last FFT's SHA-256
import { createHash } from "node:crypto";
import { readFileSync } from "node:fs";
import { createInterface } from "node:readline";
import { getCurveFromName } from "ffjavascript";

async function load({ curve: name, group, points, scalars }) {
  const curve = await getCurveFromName(name === "bn254" ? "bn128" : "bls12381");
  const read = (path) => new Uint8Array(readFileSync(path));
  if (group === undefined) {
    const values = await curve.Fr.batchToMontgomery(read(scalars));
    return {
      run: () => curve.Fr.fft(values),
      show: async (result) =>
        createHash("sha256").update(await curve.Fr.batchFromMontgomery(result)).digest("hex"),
    };
  }
  const G = curve[group.toUpperCase()];
  const [bases, exponents] = [await curve.F1.batchToMontgomery(read(points)), read(scalars)];
  return {
    run: () => G.multiExpAffine(bases, exponents),
    show: (result) => String(G.toObject(G.toAffine(result)).slice(0, 2)),
  };
}

let job;
let result;
for await (const line of createInterface({ input: process.stdin })) {
  const request = JSON.parse(line);
  if (request.load) job = await load(request.load);
  if (request.run) result = await job.run();
  console.log(request.result ? await job.show(result) : "done");
}
// Its worker threads would keep the process alive.
process.exit(0);
