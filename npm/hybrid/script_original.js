// Takes the place of import_original.js in build/snarkjs.min.js, which a script tag loads.
import { importBeside } from "../snarkjs/script_beside.js";

const PLACES = ["snarkjs-original.min.js", "../../snarkjs-original/build/snarkjs.min.js"];

export async function importOriginal() {
  const loaded = await importBeside(PLACES);
  if (loaded) return loaded;
  throw new Error(`serve the real snarkjs.min.js beside this script, as ${PLACES[0]}`);
}
