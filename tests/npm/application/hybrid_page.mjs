import { groth16, kiln } from "snarkjs";

/** As localforage stores them. */
async function storePieces() {
  const opening = indexedDB.open("localforage", 2);
  opening.onupgradeneeded = () => opening.result.createObjectStore("keyvaluepairs");
  await new Promise((resolve) => opening.onsuccess = resolve);
  for (const letter of "bcdefghijk") {
    const bytes = await (await fetch(`pieces.zkey${letter}`)).arrayBuffer();
    const transaction = opening.result.transaction("keyvaluepairs", "readwrite");
    transaction.objectStore("keyvaluepairs").put(bytes, `stored.zkey${letter}`);
    await new Promise((resolve) => transaction.oncomplete = resolve);
  }
  opening.result.close();
}

export async function run() {
  const input = await (await fetch("bn254/input.json")).json();
  const prove = (zkey, prover) =>
    groth16.fullProve(input, "bn254/circuit.wasm", zkey, null, {}, { prover })
      .then(
        ({ publicSignals }) => `${kiln.lastProof.prover} ${publicSignals[0]}`,
        ({ message }) => message,
      );
  const plain = await prove("bn254/circuit.zkey");
  const databases = await indexedDB.databases?.() ?? [];
  await storePieces();
  const stored = await prove("stored.zkey");
  await kiln.prepare("large.zkey").catch(() => {});
  const scripts = performance.getEntriesByType("resource").map(({ name }) => name).filter((name) =>
    name.endsWith(".js")
  );
  const texts = await Promise.all(scripts.map(async (name) => await (await fetch(name)).text()));
  const hasKernels = texts.some((text) => /workgroup[_]size/.test(text));
  if (isSecureContext) navigator.gpu.requestAdapter = () => Promise.resolve(null);
  return { plain, stored, databases, hasKernels, insisting: await prove("stored.zkey", "kiln") };
}
