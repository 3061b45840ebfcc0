import { Msm, Ntt } from "../../mod.ts";
import { samplePoints, sampleScalars } from "../../src/curves/sample.ts";
import { assertEquals } from "@std/assert";
import { testGpu } from "../support/gpu.ts";
import { digest, startFfjavascript } from "./ffjavascript.ts";
import { GROUPS } from "./support.ts";
import { longTest } from "../support/long.ts";

longTest("ffjavascript finds the same sums and the same transforms", async () => {
  const gpu = await testGpu();
  await using peer = startFfjavascript();
  const peerResult = async (job: Parameters<typeof peer.load>[0]) => {
    await peer.load(job);
    await peer.run();
    return await peer.result();
  };
  for (const { host, names } of GROUPS) {
    const size = host.degree * 1024;
    const [points, scalars] = [samplePoints(host, size, 1), sampleScalars(host.fr, size, 2)];
    using msm = await Msm.create(gpu, { ...names, points });
    assertEquals(String(await msm.run(scalars)), await peerResult({ ...names, points, scalars }));
    using ntt = await Ntt.create(gpu, { curve: names.curve, size });
    assertEquals(digest(await ntt.run(scalars)), await peerResult({ curve: names.curve, scalars }));
  }
});
