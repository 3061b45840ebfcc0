/** The version of the npm package `webgpu`. Exact, because npm/node/dawn.ts knows where its files are. */
export const DAWN_VERSION = "0.6.2";
