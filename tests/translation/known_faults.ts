import { faultsIn } from "../../src/gpu/portability/faults.ts";

/** What Kiln's own reading finds in kernels that have been composed already. */
export function knownFaultsIn(kernels: readonly { name: string; code: string }[]) {
  return [...new Map(kernels.map(({ name, code }) => [code, name]))].flatMap(([code, name]) => {
    const origins = code.split("\n").map((_, line) => `${name}:${line + 1}`);
    return faultsIn({ code, origins, bindings: [] });
  });
}
