/** Finds operators that other compilers take differently from Deno's. */
import type { Module } from "./module.ts";
import { binaryOperators, expressionsIn, split, textOf, type Token } from "./tokens.ts";

const COMPARISON = /^([<>]|[<>=!]=)$/;

/** WGSL's grammar, which gives many pairs of operators no precedence. */
function isGrammatical(operators: readonly Token[]): boolean {
  const has = (run: readonly Token[], pattern: RegExp): Token[] =>
    run.filter(({ text }) => pattern.test(text));
  const areAlike = (run: readonly Token[]): boolean =>
    run.every(({ text }) => text === run[0].text);
  if (has(operators, /^[&|^]$/).length > 0) return areAlike(operators);
  return areAlike(has(operators, /^(&&|\|\|)$/)) &&
    split(operators, /^(&&|\|\|)$/).every((relation) =>
      has(relation, COMPARISON).length <= 1 &&
      split(relation, COMPARISON).every((side) =>
        side.length === 1 || has(side, /^(<<|>>)$/).length === 0
      )
    );
}

export function findMixedOperators({ tokens, places }: Module): Token[] {
  return [tokens, ...places.map(({ token }) => token.inner).filter((inner) => inner !== undefined)]
    .flatMap(expressionsIn).map(binaryOperators)
    .filter((operators) => !isGrammatical(operators)).map(([first]) => first);
}

function withoutParentheses(expression: readonly Token[]): readonly Token[] {
  const [{ text, inner }, next] = expression;
  return text === "(" && inner?.length && !next ? withoutParentheses(inner) : expression;
}

function isBoolType(module: Module, type?: readonly Token[]): boolean {
  return textOf(module.resolved(type)) === "bool";
}

/** Judged by its operators or its first operand. A comparison of vectors passes for a bool too. */
export function isBool(
  module: Module,
  whole: readonly Token[],
  seen: readonly string[] = [],
): boolean {
  const expression = withoutParentheses(whole);
  const [operator] = binaryOperators(expression);
  if (operator && /^(&&|\|\|)$|[<>=!]=|^[<>]$/.test(operator.text)) return true;
  const operand = operator ? expression.slice(0, expression.indexOf(operator)) : expression;
  const [first] = operand;
  if (first.text === "(" && operand.length === 1) return operator && isBool(module, operand, seen);
  if (/^(!|true|false|all|any|bool)$/.test(first.text)) return true;
  const name = operand.findLast(({ inner }) => !inner)?.text ?? "";
  const value = seen.includes(name) ? undefined : module.values.get(name);
  return isBoolType(module, module.types.get(name)) ||
    !!value?.length && isBool(module, value, [...seen, name]);
}

/** The `|` or `&` that gives the expression its value. C++ makes that an int. */
function promotingOperator(whole: readonly Token[]): Token | undefined {
  const expression = withoutParentheses(whole);
  if (expression[0].text === "select" && expression.length === 2) {
    return split(expression[1].inner).slice(0, 2).map(promotingOperator).find(Boolean);
  }
  return binaryOperators(expression).find(({ text }) => text === "|" || text === "&");
}

export function findPromotedBools(module: Module): Token[] {
  return module.calls.flatMap(({ place: { token }, template, args }) => {
    const [{ text: type }, listed] = module.resolved([token]);
    const members = module.structs.get(type);
    if (!members && type !== "array") return [];
    const element = split(template ?? listed?.inner)[0];
    return args.flatMap((argument, at) => {
      const operator = promotingOperator(argument);
      const declared = members?.[at]?.slice(-1) ?? element;
      const wantsBool = (): boolean =>
        declared ? isBoolType(module, declared) : args.some((each) => isBool(module, each));
      return operator && wantsBool() ? [operator] : [];
    });
  });
}

export function findPromotedChoices(module: Module): Token[] {
  return module.calls.filter(({ place }) => place.token.text === "select")
    .flatMap(({ args }) => args.slice(0, 2))
    .flatMap((choice) => {
      const operator = promotingOperator(choice);
      return operator && isBool(module, choice) ? [operator] : [];
    });
}
