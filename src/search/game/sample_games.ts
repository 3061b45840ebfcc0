/** A few seeded random games with their observations, from which the host learns how a game behaves. */
import code from "../../../shaders/search/game/sample_games.wgsl" with { type: "text" };
import { bytesOf } from "../../gpu/buffer.ts";
import type { Gpu } from "../../gpu/gpu.ts";
import type { Shader } from "../../gpu/shader.ts";
import { defineStruct } from "../../gpu/struct.ts";
import { Graph } from "../../runtime/graph.ts";
import { compileFor } from "./compile.ts";
import { faultIn } from "./faults.ts";
import type { Game } from "./game.ts";
import { COUNTERS_BYTES, LANES, NO_ACTION } from "./layout.ts";
import { readRules, type Rules, startingState } from "./rules.ts";
import { gameSources, sourcesIn } from "./sources.ts";

const [GAMES, PLIES] = [8, 256];

const SamplePly = /* @__PURE__ */ defineStruct("SamplePly", {
  /** NO_ACTION once the game is over, or if the action that was asked for is not legal. */
  action: "u32",
  /** The number of legal actions. */
  moves: "u32",
  player: "u32",
  result_0: "f32",
  result_1: "f32",
  result_2: "f32",
  result_3: "f32",
});

/** A position and the action that was played there. A finished game's last position is repeated. */
export type Ply = ReturnType<typeof SamplePly.unpack> & { readonly features: Uint32Array };
export type SampleGame = readonly Ply[];

function sources(): Shader[] {
  return [...gameSources(), ...sourcesIn("game", { sampleGames: code }), SamplePly.shader];
}

export function readSampledRules(gpu: Gpu, game: Game): Promise<Rules> {
  return readRules(gpu, game, { purpose: "observation", sources: sources() });
}

/** `actionAt` may replace the random choices. The game must have an observation. */
export async function sampleGames(
  gpu: Gpu,
  rules: Rules,
  actionAt: (game: number, ply: number) => number = () => NO_ACTION,
): Promise<SampleGame[]> {
  const { tokens, vocabularies: { length: features } } = rules.game.observation!;
  const [play, observe] = await Promise.all(["play", "observe"].map((entry) => {
    const label = `sample games of ${rules.game.shader.name}: ${entry}`;
    return compileFor(gpu, rules, { file: "game/sample_games", entry, label, sources: sources() });
  }));
  const positions = GAMES * PLIES;
  const states = new Uint8Array((positions + GAMES) * rules.stateBytes);
  const start = bytesOf(startingState(rules));
  for (let game = 0; game < GAMES; game++) states.set(start, game * rules.stateBytes);
  const plies = new Uint8Array(positions * SamplePly.byteLength);
  for (let at = 0; at < positions; at++) {
    const action = actionAt(at % GAMES, Math.floor(at / GAMES));
    plies.set(SamplePly.pack({ action }), at * SamplePly.byteLength);
  }

  using graph = await Graph.capture(gpu, (recorder) => {
    const regions = {
      counters: recorder.allocate(COUNTERS_BYTES),
      states: recorder.allocate(states),
      plies: recorder.allocate(plies),
      features: recorder.allocate(4 * positions * tokens * features),
    };
    for (let ply = 0; ply < PLIES; ply++) {
      const sampling = recorder.uniform(Uint32Array.of(ply, GAMES, tokens, features));
      const bindings = { ...rules.bindings, ...regions, sampling };
      recorder.dispatch(play, bindings, 1);
      if (ply === PLIES - 1) recorder.dispatch(observe, bindings, [positions / LANES, tokens]);
    }
    return [regions.counters, regions.plies, regions.features];
  }, { label: "sample games" });
  await graph.replay();
  const [counters, played, observed] = await Promise.all(graph.ports.map((port) => port.read()));
  const fault = faultIn(counters, rules);
  if (fault) throw fault;
  const plyAt = (at: number): Ply => ({
    ...SamplePly.unpack(played, at * SamplePly.byteLength),
    features: new Uint32Array(observed, 4 * at * tokens * features, tokens * features),
  });
  return Array.from(
    { length: GAMES },
    (_, game) => Array.from({ length: PLIES }, (_, ply) => plyAt(ply * GAMES + game)),
  );
}
