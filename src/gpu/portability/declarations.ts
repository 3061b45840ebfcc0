/** Finds what a name means where it is used. */
import { type Place, restOfStatement, type Token } from "./tokens.ts";

/** A constant, a variable, a parameter or a function. */
export interface Declaration {
  readonly name: Token;
  /** The type, or a function's result, if that is written out. */
  readonly type?: readonly Token[];
  readonly value?: readonly Token[];
  /** The offsets in the code between which the name has this meaning. */
  readonly scope: readonly [from: number, to: number];
}

const WHOLE_MODULE = [0, Infinity] as const;

/** The type whose name stands `offset` places on, with its template list. */
export function typeAt({ beside }: Place, offset: number): Token[] {
  const [name, list] = [beside(offset), beside(offset + 1)];
  return !name ? [] : list?.text === "<" ? [name, list] : [name];
}

/** What is declared in parentheses, by a function or a `for`, lasts through the block after them. */
function scopeEnd(outer: Place): number {
  for (let offset = 0, token; (token = outer.beside(offset)); offset++) {
    if (token.text === "{") return token.end ?? Infinity;
  }
  return Infinity;
}

export function declarationAt(place: Place): Declaration | undefined {
  const { token: name, beside, outer } = place;
  const keyword = beside(beside(-1)?.text === "<" ? -2 : -1)?.text ?? "";
  if (name.inner) return undefined;
  if (keyword === "fn") {
    return { name, type: beside(2)?.text === "->" ? typeAt(place, 3) : [], scope: WHOLE_MODULE };
  }
  const type = beside(1)?.text === ":" ? typeAt(place, 2) : undefined;
  if (type && outer?.beside(-2)?.text === "fn") {
    return { name, type, scope: [name.index, scopeEnd(outer)] };
  }
  if (!/^(const|let|var|override)$/.test(keyword)) return undefined;
  const rest = restOfStatement(place, 1);
  const equals = rest.findIndex(({ text }) => text === "=");
  const value = equals < 0 ? undefined : rest.slice(equals + 1);
  const last = rest.at(-1) ?? name;
  return {
    name,
    type,
    value,
    scope: outer ? [last.end ?? last.index + 1, scopeEnd(outer)] : WHOLE_MODULE,
  };
}
