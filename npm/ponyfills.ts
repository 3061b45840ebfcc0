/**
 * Language features that Node 20 or some browsers lack. The packages use these in place of the
 * globals that `PONYFILLS` lists in tasks/pack/dependencies.ts, so an application's globals stay its own.
 */

export { dispose, Stack } from "../src/gpu/stack.ts";

export function withResolvers<T>(): PromiseWithResolvers<T> {
  let settle!: Omit<PromiseWithResolvers<T>, "promise">;
  const promise = new Promise<T>((resolve, reject) => settle = { resolve, reject });
  return { promise, ...settle };
}

export function fromBase64(text: string): Uint8Array<ArrayBuffer> {
  const characters = atob(text);
  return new Uint8Array(characters.length).map((_, i) => characters.charCodeAt(i));
}
