/**
 * On llvmpipe a submission blocks the thread until the one before it has finished, so the host can
 * work only beside a graph's last one. A graph in one piece lets it compile the next kernels
 * meanwhile. This file can go once submissions there return at once.
 */
import type { Recorder } from "../runtime/recorder.ts";
import type { KeyHeader } from "./zkey.ts";

/** Past this the gain is lost in the total, and a browser's watchdog might object. */
const MAX_UNSPLIT_SIZE = 1 << 17;

/** A recorder that ignores splits where that is safe and pays, and otherwise `recorder` itself. */
export function unsplit(recorder: Recorder, { variables, domainSize }: KeyHeader): Recorder {
  const { gpu } = recorder;
  const small = Math.max(variables, domainSize) <= MAX_UNSPLIT_SIZE;
  if (!small || !gpu.profile.joinSubmissions) return recorder;
  return {
    gpu,
    allocate: recorder.allocate.bind(recorder),
    uniform: recorder.uniform.bind(recorder),
    dispatch: recorder.dispatch.bind(recorder),
    copy: recorder.copy.bind(recorder),
    clear: recorder.clear.bind(recorder),
    split(): void {},
  };
}
