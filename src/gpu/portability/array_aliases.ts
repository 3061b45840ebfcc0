/** Finds the two ways in which an alias of an array goes wrong. */
import type { Module } from "./module.ts";
import { split, textOf, type Token } from "./tokens.ts";

/** What is not written out is unknown, and may be anything. */
interface ArrayType {
  readonly token: Token;
  readonly alias?: string;
  readonly element?: string;
  readonly length?: number;
}

/** Every place that makes an array type of a fixed length. */
function arrayTypes(module: Module): ArrayType[] {
  return module.places.flatMap(({ token, beside }): ArrayType[] => {
    if (token.text !== "array") return [];
    const parts = split(beside(1)?.inner);
    if (beside(1)?.text === "(") return [{ token, length: parts.length }];
    if (parts.length < 2) return [];
    return [{
      token,
      alias: beside(-3)?.text === "alias" ? beside(-2)!.text : undefined,
      // Arrays of arrays are compared by their outer length alone.
      element: textOf(module.resolved(parts[0])).replace(/^array.*|<|32>$/g, ""),
      length: module.numberOf(parts[1]),
    }];
  });
}

function mayBeSame(a: ArrayType, b: ArrayType): boolean {
  return (["element", "length"] as const).every((key) =>
    a[key] === undefined || b[key] === undefined || a[key] === b[key]
  );
}

export function findArraysBesideAliases(module: Module): Token[] {
  const types = arrayTypes(module);
  return types.filter((type, at) =>
    types.some((other, otherAt) =>
      other.alias && (!type.alias || otherAt < at) && mayBeSame(type, other)
    )
  ).map(({ token }) => token);
}

export function findArraysBuiltThroughAliases(module: Module): Token[] {
  return module.calls.filter(({ place: { token }, args }) =>
    args.length > 0 && module.aliases.has(token.text) &&
    module.resolved([token])[0].text === "array"
  ).map(({ place }) => place.token);
}
