// Takes the place of import_original.js in build/snarkjs.min.js, which a script tag loads.
const here = globalThis.document?.currentScript?.src ?? globalThis.location?.href;
const PLACES = ["snarkjs-original.min.js", "../../snarkjs-original/build/snarkjs.min.js"];

function loadScript(src) {
  if (!globalThis.document) return importScripts(src);
  return new Promise((onload, onerror) => {
    document.head.append(Object.assign(document.createElement("script"), { src, onload, onerror }));
  });
}

export async function importOriginal() {
  const ours = globalThis.snarkjs;
  for (const place of PLACES) {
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
  throw new Error(`serve the real snarkjs.min.js beside this script, as ${PLACES[0]}`);
}
