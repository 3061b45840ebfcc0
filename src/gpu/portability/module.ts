import {
  type Place,
  placesIn,
  readTokens,
  restOfStatement,
  split,
  textOf,
  type Token,
} from "./tokens.ts";

/** What a WGSL module declares. Scopes are not told apart, so a name's last declaration stands. */
export class Module {
  readonly tokens: readonly Token[];
  readonly places: readonly Place[];
  readonly aliases = new Map<string, Token[]>();
  /** Each member's tokens, from its attributes to its type. */
  readonly structs = new Map<string, Token[][]>();
  /** The expression that each `const`, `let` and `var` starts with. */
  readonly values = new Map<string, Token[]>();
  /** The types that variables, parameters, members and functions' results are said to have. */
  readonly types = new Map<string, Token[]>();

  constructor(code: string) {
    this.tokens = readTokens(code);
    this.places = placesIn(this.tokens);
    for (const place of this.places) {
      const { token: { text }, beside } = place;
      const name = beside(1)?.text ?? "";
      const typeAt = (offset: number): Token[] =>
        [beside(offset), beside(offset + 1)].filter((token, at): token is Token =>
          token !== undefined && (at === 0 || token.text === "<")
        );
      if (text === "alias" && beside(3)) this.aliases.set(name, typeAt(3));
      else if (text === "struct") this.structs.set(name, split(beside(2)?.inner));
      else if (text === "fn" && beside(3)?.text === "->") this.types.set(name, typeAt(4));
      else if (name === ":") this.types.set(text, typeAt(2));
      else if (/^(const|let|var)$/.test(text)) {
        const rest = restOfStatement(place, 2);
        const equals = rest.findIndex(({ text }) => text === "=");
        if (equals >= 0) this.values.set(name, rest.slice(equals + 1));
      }
    }
  }

  /** The alias that a name leads to through other aliases, or else the name. */
  lastAlias(name: string): string {
    const reached = new Set([name]);
    for (const each of reached) {
      const next = this.aliases.get(each)?.[0]?.text ?? "";
      if (this.aliases.has(next)) reached.add(next);
    }
    return [...reached].at(-1)!;
  }

  /** A type, if it is an alias, as that is defined. */
  resolved(type: readonly Token[] = []): readonly Token[] {
    return this.aliases.get(this.lastAlias(type[0]?.text ?? "")) ?? type;
  }

  /** The value of a number, or of a constant that is one. */
  numberOf(expression: readonly Token[] = []): number | undefined {
    const text = textOf(this.values.get(textOf(expression)) ?? expression);
    return /^\d+[iu]?$/.test(text) ? parseInt(text) : undefined;
  }

  /** Each place where a type or a function is called, with the arguments. */
  get calls(): { place: Place; template?: Token[]; args: Token[][] }[] {
    return this.places.flatMap((place) => {
      const { token, beside } = place;
      const template = beside(1)?.text === "<" ? beside(1)!.inner : undefined;
      const list = beside(template ? 2 : 1);
      const isCall = list?.text === "(" && !token.inner && beside(-1)?.text !== "fn";
      return isCall ? [{ place, template, args: split(list.inner) }] : [];
    });
  }
}
