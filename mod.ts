/**
 * Kiln keeps irregular, long-running work on the GPU through WebGPU: tree search, Groth16 proving
 * and a batched transformer oracle, on one small runtime.
 *
 * @module
 */
export * from "./src/runtime/mod.ts";
export * from "./src/mcts/mod.ts";
export * from "./src/forest/mod.ts";
export * from "./src/learning/mod.ts";
export * from "./src/games/mod.ts";
export * from "./src/othello/mod.ts";
export * from "./src/curves/mod.ts";
export * from "./src/groth16/mod.ts";
export * from "./src/groth16/keys/mod.ts";
export * from "./src/oracle/mod.ts";
export * from "./src/doctor/mod.ts";
