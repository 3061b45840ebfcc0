/** Finds the uses of a kernel's textures and built-in inputs that naga gets wrong in HLSL. */
import type { Module } from "./module.ts";
import { placesIn, split, textOf, type Token } from "./tokens.ts";

/** naga writes a helper for each format and access, and many of those are one type to HLSL. */
export function findClashingTextureSizes(module: Module): Token[] {
  const firstOfType = new Map<string, string>();
  return module.calls.filter(({ place: { token }, args: [texture] }) => {
    if (token.text !== "textureDimensions") return false;
    const type = textOf(module.resolved(texture && module.meaningOf(texture[0])?.type));
    const inHlsl = /^(texture_storage_\w+<[a-z]+)\d+([a-z]+)/.exec(type)?.slice(1).join();
    if (inHlsl && !firstOfType.has(inHlsl)) firstOfType.set(inHlsl, type);
    return inHlsl !== undefined && firstOfType.get(inHlsl) !== type;
  }).map(({ place }) => place.token);
}

/** naga gives `num_workgroups` its value only where the entry point itself reads the member. */
export function findPassedWorkgroupCounts({ structs, places }: Module): Token[] {
  const holdsCount = (name: string): boolean =>
    structs.get(name)?.some((member) => textOf(member).includes("(num_workgroups)")) ?? false;
  return places.flatMap(({ token, beside }) => {
    if (token.text !== "fn") return [];
    const names = split(beside(2)?.inner).filter((parameter) => holdsCount(parameter.at(-1)!.text))
      .map(([{ text }]) => text);
    return names.length === 0 ? [] : placesIn(beside(3)?.inner ?? [])
      .filter(({ token, beside }) => names.includes(token.text) && beside(1)?.text !== ".")
      .map(({ token }) => token);
  });
}
