/** Reads a game's declarations, so that a mistake in them is named before a compiler trips on it. */
import { withoutComments } from "../../gpu/shader.ts";
import { type Game, GameError } from "./game.ts";

/**
 * What a game is compiled for, which decides the functions that it must declare. Perft needs only
 * `game_moves` and `game_play`, and an observation adds `game_feature` to those of a search.
 */
export type Purpose = "search" | "perft" | "observation";

export interface Signatures {
  /** What `game_moves` returns. */
  readonly movesType: string;
  readonly namesPlayer: boolean;
  readonly hasChance: boolean;
  readonly hasActionTokens: boolean;
}

export const ACTION_TOKEN = "fn game_action_token(state: State, action: u32) -> u32";
const RESULT_TYPES = ["f32", "vec2f", "vec3f", "vec4f"];

class Module {
  readonly #aliases: ReadonlyMap<string, string>;

  constructor(readonly code: string) {
    const aliases = [...code.matchAll(/\balias\s+(\w+)\s*=([^;]*)/g)];
    this.#aliases = new Map(aliases.map(([, name, type]) => [name, type]));
  }

  /** One spelling for each type, with aliases resolved. */
  plain(type: string, within: readonly string[] = []): string {
    const resolved = type.replace(/\w+/g, (name) => {
      const meaning = within.includes(name) ? undefined : this.#aliases.get(name);
      return meaning === undefined ? name : this.plain(meaning, [...within, name]);
    });
    return resolved.replace(/\s+|,(?=\s*>)/g, "").replace(/(vec\d)<([uif])32>/g, "$1$2");
  }

  signature(name: string): { parameters: string[]; result: string } | undefined {
    const found = new RegExp(`\\bfn\\s+${name}\\s*\\(([^{]*?)\\)\\s*(?:->([^{]*))?\\{`).exec(
      this.code,
    );
    if (!found) return undefined;
    const types = found[1].replace(/,\s*$/, "").split(/(?:^|,)\s*\w+\s*:/).slice(1);
    return {
      parameters: types.map((type) => this.plain(type)),
      result: this.plain(found[2] ?? ""),
    };
  }

  isNeverCalled(name: string): boolean {
    return this.code.match(new RegExp(`\\b${name}\\s*\\(`, "g"))?.length === 1;
  }

  /** Every type that `State` is made of. */
  get partsOfState(): Set<string> {
    const parts = new Set(["State"]);
    for (const name of parts) {
      const members = new RegExp(`\\bstruct\\s+${name}\\s*\\{([^}]*)`).exec(this.code)?.[1];
      const types = members ?? this.#aliases.get(name) ?? "";
      for (const part of types.match(/\b\w+\b(?!\s*:)/g) ?? []) parts.add(part);
    }
    return parts;
  }
}

/** The `players` that a game's declarations imply. */
export function playersIn(code: string): number | undefined {
  const module = new Module(withoutComments(code));
  const results = 1 + RESULT_TYPES.indexOf(module.signature("game_outcome")?.result ?? "");
  return results > 1 ? results : module.signature("game_player") && 1;
}

/** What `game_moves` is declared to return, if anything. */
export function movesTypeIn(code: string): string {
  return new Module(withoutComments(code)).signature("game_moves")?.result ?? "";
}

/** Throws a {@linkcode GameError} unless `code` declares what `purpose` calls. */
export function readSignatures(game: Game, code: string, purpose: Purpose): Signatures {
  const module = new Module(code);
  const fail = (problem: string): never => {
    throw new GameError(`${game.shader.name}: ${problem}`);
  };

  /**
   * Checks a function against the declaration `wanted`, and returns its result type. If `allows` is
   * given, any result type that matches it passes.
   */
  function expect(
    wanted: string,
    { allows, hint = "" }: { allows?: RegExp; hint?: string } = {},
  ): string {
    const name = /\w+(?=\()/.exec(wanted)![0];
    const found = module.signature(name) ?? fail(`it must declare "${wanted}"${hint}`);
    const { parameters, result } = new Module(`${wanted} {`).signature(name)!;
    const takes = String(found.parameters) === String(parameters.map((type) => module.plain(type)));
    if (takes && (allows?.test(found.result) ?? found.result === module.plain(result))) {
      return found.result;
    }
    const has = `takes (${found.parameters.join(", ")}) and returns ${found.result || "nothing"}`;
    return fail(`${name} ${has}, but must be "${wanted}"${hint}`);
  }

  if (!/\b(struct|alias)\s+State\b/.test(code)) fail('it must declare "struct State"');
  if (module.partsOfState.has("bool")) {
    fail("State is kept in a buffer, which cannot hold a bool; use a u32");
  }
  const movesType = expect("fn game_moves(state: State) -> vec4u", {
    allows: /^(vec4u|array<u32,.+>)$/,
    hint: ', or return "array<u32, N>" for more than 128 actions',
  });
  expect("fn game_play(state: State, action: u32) -> State");
  const hasActionTokens = purpose === "observation" &&
    module.signature("game_action_token") !== undefined;
  const withoutPlayers = { movesType, hasActionTokens, namesPlayer: false, hasChance: false };
  if (purpose === "perft") return withoutPlayers;

  if (purpose === "observation") {
    const hint = ', since the game has an "observation"';
    expect("fn game_feature(state: State, token: u32, feature: u32) -> u32", { hint });
    if (hasActionTokens) expect(ACTION_TOKEN, { hint });
  }

  const { players } = game;
  const hint = players === undefined
    ? '; for a result for each player, give the game "players"'
    : `, since the game has "players: ${players}"`;
  const result = RESULT_TYPES[(players ?? 1) - 1];
  expect(`fn game_outcome(state: State) -> ${result}`, { hint });
  expect(`fn game_evaluate(state: State, seed: u32) -> ${result}`, { hint });
  expect("fn game_prior(state: State, action: u32) -> f32");
  if (players === undefined) {
    // A game may have helpers of these names, but one that it never calls was meant for the search.
    const ignored = ["game_player", "game_probability"].find((name) => module.isNeverCalled(name));
    if (ignored) {
      fail(`${ignored} counts only in a game that has "players"; without, two sides alternate`);
    }
    return withoutPlayers;
  }
  const hasChance = module.signature("game_probability") !== undefined;
  const namesPlayer = players > 1 || hasChance || module.signature("game_player") !== undefined;
  if (namesPlayer) expect("fn game_player(state: State) -> u32", { hint });
  if (hasChance) expect("fn game_probability(state: State, action: u32) -> f32");
  return { movesType, hasActionTokens, namesPlayer, hasChance };
}
