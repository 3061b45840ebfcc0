// As text, and not as a module: see src/curves/host/mcl_binary.ts.
import script from "npm:mcl-wasm@2.4.1/dist/mcl_c.js" with { type: "text" };

export const MCL_SCRIPT: string = script;
