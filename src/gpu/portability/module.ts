import { type Declaration, declarationAt, typeAt } from "./declarations.ts";
import { type Place, placesIn, readTokens, split, textOf, type Token } from "./tokens.ts";

/** A place where a type or a function is called, with the arguments. */
interface Call {
  readonly place: Place;
  readonly template?: Token[];
  readonly args: Token[][];
}

function callsAmong(places: readonly Place[]): Call[] {
  return places.flatMap((place) => {
    const { token, beside } = place;
    const template = beside(1)?.text === "<" ? beside(1)!.inner : undefined;
    const list = beside(template ? 2 : 1);
    const isCall = list?.text === "(" && !token.inner && beside(-1)?.text !== "fn";
    return isCall ? [{ place, template, args: split(list.inner) }] : [];
  });
}

/** What a WGSL module declares. */
export class Module {
  readonly tokens: readonly Token[];
  readonly places: readonly Place[];
  readonly calls: readonly Call[];
  readonly aliases = new Map<string, Token[]>();
  /** Each member's tokens, from its attributes to its type. */
  readonly structs = new Map<string, Token[][]>();
  readonly #declarations = new Map<string, Declaration[]>();

  constructor(code: string) {
    this.tokens = readTokens(code);
    this.places = placesIn(this.tokens);
    this.calls = callsAmong(this.places);
    for (const place of this.places) {
      const { token: { text }, beside } = place;
      const keyword = beside(-1)?.text;
      if (keyword === "alias" && beside(2)) this.aliases.set(text, typeAt(place, 2));
      if (keyword === "struct") this.structs.set(text, split(beside(1)?.inner));
      const declaration = declarationAt(place);
      if (!declaration) continue;
      this.#declarations.set(text, [...this.#declarations.get(text) ?? [], declaration]);
    }
  }

  /** The innermost declaration of a name that is in scope where the token stands. */
  meaningOf({ text, index }: Token): Declaration | undefined {
    return this.#declarations.get(text)?.filter(({ scope: [from, to] }) =>
      from <= index && index < to
    )
      .sort((a, b) => a.scope[0] - b.scope[0]).at(-1);
  }

  /** The alias that a name leads to through other aliases, or else the name. */
  #lastAlias(name: string): string {
    const reached = new Set([name]);
    for (const each of reached) {
      const next = this.aliases.get(each)?.[0]?.text ?? "";
      if (this.aliases.has(next)) reached.add(next);
    }
    return [...reached].at(-1)!;
  }

  /** A type, if it is an alias, as that is defined. */
  resolved(type: readonly Token[] = []): readonly Token[] {
    return this.aliases.get(this.#lastAlias(type[0]?.text ?? "")) ?? type;
  }

  /** The value of a number, or of a constant that is one. */
  numberOf(expression: readonly Token[] = []): number | undefined {
    const [first, second] = expression;
    const text = textOf(first && !second && this.meaningOf(first)?.value || expression);
    return /^\d+[iu]?$/.test(text) ? parseInt(text) : undefined;
  }
}
