import type { OthelloEngine } from "./engine.ts";

/** All that the protocols and the review of games need of an engine. */
export type Analyser = Pick<OthelloEngine, "analyze">;

export const DEFAULT_MOVE_MS = 1000;
export const MAX_MOVE_MS = 86_400_000;
