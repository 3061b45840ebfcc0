import { integerFlag } from "../lib/arguments.ts";

/** The value of `--memory-mib`, in bytes. */
export function memoryFlag(text: string | undefined): number | undefined {
  const mebibytes = integerFlag("memory-mib", text, [1, 2 ** 24]);
  return mebibytes && mebibytes * 2 ** 20;
}
