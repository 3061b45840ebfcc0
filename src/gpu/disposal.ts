/** Supplies what Safari 26 lacks of explicit resource management. Where it is there, nothing changes. */
import { dispose, Stack } from "./stack.ts";

const asBuiltIn = { configurable: true, writable: true };
if (!Symbol.dispose) Object.defineProperty(Symbol, "dispose", { ...asBuiltIn, value: dispose });
if (!globalThis.DisposableStack) {
  Object.defineProperty(globalThis, "DisposableStack", { ...asBuiltIn, value: Stack });
}
