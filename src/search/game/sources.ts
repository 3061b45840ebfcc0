/** The WGSL that calls a game, under the names by which it is included. */
import checked from "../../../shaders/search/game/checked.wgsl" with { type: "text" };
import counters from "../../../shaders/search/game/counters.wgsl" with { type: "text" };
import faults from "../../../shaders/search/game/faults.wgsl" with { type: "text" };
import measure from "../../../shaders/search/game/measure.wgsl" with { type: "text" };
import moves from "../../../shaders/search/game/moves.wgsl" with { type: "text" };
import perft from "../../../shaders/search/game/perft.wgsl" with { type: "text" };
import position from "../../../shaders/search/game/position.wgsl" with { type: "text" };
import actions from "../../../shaders/search/game/actions.wgsl" with { type: "text" };
import type { Shader } from "../../gpu/shader.ts";
import { RANDOM } from "../../runtime/random.ts";
import { LAYOUT } from "./layout.ts";

/** The files that Kiln provides for any game to include. */
export const OFFERED: readonly Shader[] = [RANDOM, { name: "actions.wgsl", code: actions }];

/**
 * Names each file `search/FOLDER/NAME.wgsl`. The prefix keeps them from clashing with a game's own
 * files.
 */
export function sourcesIn(folder: string, files: Readonly<Record<string, string>>): Shader[] {
  return Object.entries(files).map(([name, code]) => ({
    name: `search/${folder}/${name.replace(/[A-Z]/g, "_$&").toLowerCase()}.wgsl`,
    code,
  }));
}

export function gameSources(): Shader[] {
  return [
    ...sourcesIn("game", { checked, counters, faults, measure, moves, perft, position }),
    ...OFFERED,
    LAYOUT,
  ];
}
