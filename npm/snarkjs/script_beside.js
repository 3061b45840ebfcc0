// For build/snarkjs.min.js, which a script tag loads, and which has no late imports.
const here = globalThis.document?.currentScript?.src ?? globalThis.location?.href;

function loadScript(src) {
  if (!globalThis.document) return importScripts(src);
  return new Promise((onload, onerror) => {
    document.head.append(Object.assign(document.createElement("script"), { src, onload, onerror }));
  });
}

/** What the first script that is found calls `snarkjs`, or nothing. The global is put back. */
export async function importBeside(places) {
  const ours = globalThis.snarkjs;
  for (const place of places) {
    try {
      await loadScript(new URL(place, here).href);
      // A server may answer any address with its page.
      if (globalThis.snarkjs !== ours) return globalThis.snarkjs;
    } catch {
      // The next place may have it.
    } finally {
      globalThis.snarkjs = ours;
    }
  }
}
