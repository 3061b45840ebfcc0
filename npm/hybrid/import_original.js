// In JavaScript, because the package is the application's to install, and no type checker has it.
// deno-lint-ignore-file
export const importOriginal = () => import("snarkjs-original");
