import { createHash } from "node:crypto";
import { join } from "node:path";
import type { CurveName, GroupName } from "../../src/curves/curve.ts";
import { startProcess } from "../../tasks/lib/processes.ts";
import { ROOT, scratchFolder } from "../support/tasks.ts";

interface Job {
  curve: CurveName;
  /** Left out for an FFT of the scalars. */
  group?: GroupName;
  points?: Uint8Array;
  scalars: Uint8Array;
}

/** How the peer reports the result of an FFT. */
export function digest(values: Uint8Array) {
  return createHash("sha256").update(values).digest("hex");
}

/** ffjavascript in a Node process of its own. */
export function startFfjavascript() {
  const peer = startProcess(["node", join(ROOT, "tests/peers/curves_ffjavascript.mjs")]);
  async function ask(request: object) {
    peer.send(JSON.stringify(request));
    const answer = await peer.receive();
    if (answer === undefined) throw new Error(`ffjavascript ended with ${await peer.stop()}`);
    return answer;
  }
  return {
    async load({ curve, group, points = new Uint8Array(), scalars }: Job) {
      using folder = scratchFolder();
      const paths = { points: folder.file("points"), scalars: folder.file("scalars") };
      await Deno.writeFile(paths.points, points);
      await Deno.writeFile(paths.scalars, scalars);
      await ask({ load: { curve, group, ...paths } });
    },
    run: () => ask({ run: true }),
    result: () => ask({ result: true }),
    [Symbol.asyncDispose]: () => peer[Symbol.asyncDispose](),
  };
}
