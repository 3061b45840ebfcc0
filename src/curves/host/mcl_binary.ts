/**
 * The WebAssembly of mcl-wasm, taken out of the script that holds it as a string.
 *
 * The package's own loader keeps one curve for the whole program, shared with the application.
 * Under Deno 2.9 it also takes 130 ms where this takes 7, to load as CommonJS and to decode a byte
 * at a time. Import the binary instead once the package has it as a file.
 */
import { MCL_SCRIPT } from "../../deps/mcl.ts";
import { KilnError, messageOf } from "../../gpu/errors.ts";

/** "\0asm" in base 64. */
const MAGIC = "AGFzbQ";

let compiled: WebAssembly.Module | undefined;

export function mclBinary(): WebAssembly.Module {
  if (compiled) return compiled;
  const start = MCL_SCRIPT.indexOf(MAGIC);
  const end = MCL_SCRIPT.indexOf(MCL_SCRIPT[start - 1], start);
  const bytes = Uint8Array.fromBase64(MCL_SCRIPT.slice(start, end));
  try {
    return compiled = new WebAssembly.Module(bytes);
  } catch (cause) {
    throw new KilnError(
      "making and verifying proofs needs WebAssembly, which is refused here. A page's " +
        `Content-Security-Policy must have 'wasm-unsafe-eval' in script-src (${messageOf(cause)})`,
      { cause },
    );
  }
}
