/** Reads WGSL as nested lists of tokens, which is enough to find constructs in it. */

export interface Token {
  readonly text: string;
  /** Its offset in the code. */
  readonly index: number;
  /** What lies between this opening bracket and its closing one. */
  readonly inner?: Token[];
  /** The offset of that closing bracket. */
  end?: number;
}

/** A token among its neighbours. */
export interface Place {
  readonly token: Token;
  /** The token so many places later in the same brackets, or earlier. */
  beside(offset: number): Token | undefined;
  /** Where the brackets around it stand. */
  readonly outer?: Place;
}

const TOKEN =
  /0x[\da-f.]+(?:p[-+]?\d+)?\w?|\.?\d[\d.]*(?:e[-+]?\d+)?\w*|[\p{XID_Continue}]+|->|&&|\|\||\+\+|--|(?:<<|>>|[-+*\/%&|^<>=!])=?|\S/giu;
/** WGSL's only templates are its own. After anything else, `<` compares. */
const TEMPLATED = /^(array|atomic|bitcast|ptr|var|vec\d|mat\dx\d|texture_\w+)$/;
const BETWEEN_EXPRESSIONS =
  /^([,;:{]|(<<|>>|[-+*\/%&|^])?=|break|case|const_assert|else|if|return|switch|while)$/;
const OPERATOR = /^([-+*\/%&|^<>]|<<|>>|&&|\|\||[<>=!]=)$/;

/** `code` has no comments. Brackets that do not match are a compiler's business. */
export function readTokens(code: string): Token[] {
  const open: Token[] = [{ text: "", index: 0, inner: [] }];
  const pattern = new RegExp(TOKEN);
  for (let match; (match = pattern.exec(code));) {
    const [{ 0: text, index }, within] = [match, open.at(-1)!];
    if (open.length > 1 && (within.text === "<" && text[0] === ">" || ")]}".includes(text))) {
      open.pop()!.end = index;
      pattern.lastIndex = index + 1;
      continue;
    }
    const opens = "([{".includes(text) ||
      text === "<" && TEMPLATED.test(within.inner!.at(-1)?.text ?? "");
    const token = { text, index, inner: opens ? [] : undefined };
    within.inner!.push(token);
    if (opens) open.push(token);
  }
  return open[0].inner!;
}

/** Every token, at any depth, in the order of the code. */
export function placesIn(tokens: readonly Token[], outer?: Place, places: Place[] = []): Place[] {
  tokens.forEach((token, at) => {
    const place = { token, outer, beside: (offset: number) => tokens[at + offset] };
    places.push(place);
    if (token.inner) placesIn(token.inner, place, places);
  });
  return places;
}

/** The runs of tokens between separators, without empty ones. */
export function split(tokens: readonly Token[] = [], separator: RegExp = /^,$/): Token[][] {
  const runs: Token[][] = [[]];
  for (const token of tokens) {
    if (separator.test(token.text)) runs.push([]);
    else runs.at(-1)!.push(token);
  }
  return runs.filter(({ length }) => length > 0);
}

/** The tokens from `offset` places after this one to the end of the statement. */
export function restOfStatement({ beside }: Place, offset: number): Token[] {
  const rest: Token[] = [];
  for (let token; (token = beside(offset++)) && token.text !== ";";) rest.push(token);
  return rest;
}

/** The operators of an expression that have an operand on each side, outside any brackets. */
export function binaryOperators(expression: readonly Token[]): Token[] {
  return expression.filter(({ text, inner }, at) => {
    if (inner || at === 0 || !OPERATOR.test(text)) return false;
    const before = expression[at - 1];
    return before.inner !== undefined || /[\p{XID_Continue}.]$/u.test(before.text);
  });
}

/** Splits statements, arguments and the like wherever one expression must end. */
export function expressionsIn(tokens: readonly Token[]): Token[][] {
  return split(tokens, BETWEEN_EXPRESSIONS);
}

/** One spelling of the tokens, with no spaces. */
export function textOf(tokens: readonly Token[]): string {
  const closing = (text: string): string => ")]}>"["([{<".indexOf(text)];
  return tokens.map(({ text, inner }) => inner ? text + textOf(inner) + closing(text) : text).join(
    "",
  );
}
