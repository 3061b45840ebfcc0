/**
 * WGSL has one scope for a whole module, and a game shares it with the kernels that call it. Any of
 * the game's names that clashes with one of theirs is renamed, so that no game breaks when the
 * kernels gain a function.
 */
import { compose, RENAMED_SUFFIX, type Shader, withoutComments } from "../../gpu/shader.ts";
import type { Game } from "./game.ts";
import { OFFERED } from "./sources.ts";
import { withWideActions } from "./wide_actions.ts";

/** What the kernels declare outside their files: the constants and functions written for a game. */
const GENERATED = [
  ...["ALTERNATING", "PLAYERS", "RESULTS", "HAS_CHANCE", "BLOCKS", "VALUE_PER_LOGIT"],
  ...["BUNDLE", "NEAR", "LOOP_TURNS", "Moves", "legal_actions"],
  ...["unchecked_outcome", "unchecked_evaluation", "unchecked_player", "unchecked_probability"],
];

const DECLARATION = /[{}]|\b(?:(?:fn|struct|const|alias|override|var)\s+|var\s*<[^>]*>\s*)(\w+)/g;
/** An include, a whole struct, or an identifier that is no member or attribute. */
const TOKEN = /#include.*|(\bstruct\b[^}]*\})|[.@]\s*[a-z_]\w*|\b([a-z_]\w*)/gi;

function withIncludes(shaders: readonly Shader[]): Shader[] {
  return shaders.flatMap((shader) => [shader, ...withIncludes(shader.includes ?? [])]);
}

function declaredNames({ code }: Shader): string[] {
  const names: string[] = [];
  let depth = 0;
  for (const [token, name] of withoutComments(code).matchAll(DECLARATION)) {
    if (name === undefined) depth += token === "{" ? 1 : -1;
    else if (depth === 0) names.push(name);
  }
  return names;
}

const knownNames = new WeakMap<readonly Shader[], ReadonlySet<string>>();

export interface IsolatedGame {
  /** To be included as "search/game/rules". */
  readonly shader: Shader;
  readonly bindings: NonNullable<Game["bindings"]>;
  /** The whole module, with no comments. */
  readonly code: string;
  readonly storageBuffers: number;
}

export function isolate(game: Game, sources: readonly Shader[]): IsolatedGame {
  const ours = withIncludes(sources);
  const kernelNames = knownNames.get(sources) ??
    new Set([...GENERATED, ...ours.flatMap(declaredNames)]);
  knownNames.set(sources, kernelNames);
  const isOurs = ({ code }: Shader): boolean => ours.some((shader) => shader.code === code);
  const whole = withWideActions(game.shader, withIncludes([game.shader]));
  const declared = withIncludes([whole]).filter((part) => !isOurs(part)).flatMap(
    declaredNames,
  );
  const clashes = new Set(declared.filter((name) => kernelNames.has(name)));
  const rename = (name: string): string => clashes.has(name) ? name + RENAMED_SUFFIX : name;
  const renameIn = (code: string): string =>
    withoutComments(code).replace(TOKEN, (token, struct?: string, name?: string) =>
      // In a struct, a name before a colon is a member's.
      struct?.replace(/\b\w+\b(?!\s*:)/g, rename) ?? (name ? rename(name) : token));
  const renamed = (shader: Shader): Shader =>
    clashes.size === 0 || isOurs(shader) ? shader : {
      ...shader,
      written: shader.code,
      code: renameIn(shader.code),
      includes: shader.includes?.map(renamed),
    };

  const own = renamed(whole);
  const shader = { name: "search/game/rules", code: `#include "${own.name}"`, includes: [own] };
  const { code, bindings: declaredBindings } = compose({ ...shader, includes: [own, ...OFFERED] });
  const bindings = Object.entries(game.bindings ?? {}).map(([name, to]) => [rename(name), to]);
  const buffers = declaredBindings.filter(({ access, format, sampled }) =>
    access !== "uniform" && !format && !sampled
  );
  return { shader, bindings: Object.fromEntries(bindings), code, storageBuffers: buffers.length };
}
