/** Finds statements that some compiler takes, and gets wrong. */
import type { Module } from "./module.ts";
import { isBool } from "./operators.ts";
import { type Place, placesIn, restOfStatement, type Token } from "./tokens.ts";

const CHANGE = /^(\+\+|--|(<<|>>|[-+*\/%&|^])=)$/;

/** The keyword that starts the statement whose body this is. */
function keywordOf({ beside }: Place): string | undefined {
  let offset = 0;
  while (!/^[;{]$/.test(beside(offset - 1)?.text ?? ";")) offset--;
  return beside(offset)?.text;
}

function loopsAround({ outer }: Place): Place[] {
  if (!outer) return [];
  const isLoop = outer.token.text === "{" && /^(for|while|loop)$/.test(keywordOf(outer) ?? "");
  return [...isLoop ? [outer] : [], ...loopsAround(outer)];
}

export function findMisdirectedContinues({ places }: Module): Token[] {
  return places.filter((place) => {
    if (place.token.text !== "continue") return false;
    const loops = loopsAround(place);
    const nearest = loops.findIndex((loop) => keywordOf(loop) === "loop");
    return nearest > 0 && loops[nearest].token.inner!.some(({ text }) => text === "continuing");
  }).map(({ token }) => token);
}

/** FXC takes a bool that is true before a loop, and is narrowed by `&` in it, to stay true. */
export function findNarrowedBools(module: Module): Token[] {
  return module.places.filter((place) => {
    const { token, beside } = place;
    const next = (offset: number): string => beside(offset)?.text ?? "";
    const narrows = next(1) === "&=" ||
      next(1) === "=" && next(2) === token.text && next(3) === "&";
    return narrows && next(-1) !== "." && loopsAround(place).length > 0 && isBool(module, [token]);
  }).map(({ token }) => token);
}

/** An index that takes an address has an effect, as drawing a random number does. */
export function findRepeatedIndices({ places }: Module): Token[] {
  const takesAddress = ({ token, beside }: Place): boolean =>
    token.text === "&" && (beside(-1)?.text ?? ",") === ",";
  return places.filter((place) => {
    if (place.token.text !== "[") return false;
    const next = restOfStatement(place, 1).find(({ text }) => !/^([.[]|\w+)$/.test(text));
    return CHANGE.test(next?.text ?? "") && placesIn(place.token.inner!).some(takesAddress);
  }).map(({ token }) => token);
}

export function findMovingPointers({ places }: Module): Token[] {
  return places.filter((place) => {
    const { token, beside, outer } = place;
    if (token.text !== "let" || beside(3)?.text !== "&") return false;
    const indices = placesIn(restOfStatement(place, 4)).filter(({ outer }) =>
      outer?.token.text === "["
    );
    const changed = placesIn(outer?.token.inner ?? []).filter(({ token: { index }, beside }) =>
      index > token.index && (CHANGE.test(beside(1)?.text ?? "") || beside(1)?.text === "=") &&
      !/^(let|var|\.)$/.test(beside(-1)?.text ?? "")
    ).map(({ token }) => token.text);
    return indices.some(({ token }) => changed.includes(token.text));
  }).map(({ token }) => token);
}
