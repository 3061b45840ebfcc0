// Takes the place of import_keys.ts in build/snarkjs.min.js, which a script tag loads.
import { importBeside } from "./script_beside.js";

const NAME = "snarkjs-keys.min.js";

let loading;

export async function importKeys() {
  const loaded = await (loading ??= importBeside([NAME]));
  if (loaded) return loaded;
  loading = undefined;
  throw new Error(`serve the package's build/${NAME} beside this script`);
}
