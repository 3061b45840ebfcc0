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

/** A member's struct is not known, so it counts if every member of that name is a bool. */
function isBoolMember(module: Module, name: string): boolean {
  const members = [...module.structs.values()].flat().filter((member) =>
    member.some(({ text }, at) => text === name && member[at + 1]?.text === ":")
  );
  return members.length > 0 && members.every((member) => isBoolType(module, member.slice(-1)));
}

/** Judged by its operators or its first operand. A comparison of vectors passes for a bool too. */
export function isBool(
  module: Module,
  whole: readonly Token[],
  seen: readonly Token[] = [],
): boolean {
  const expression = withoutParentheses(whole);
  const operators = binaryOperators(expression);
  if (operators.some(({ text }) => COMPARISON.test(text) || /^(&&|\|\|)$/.test(text))) return true;
  if (operators.length > 0) {
    return isBool(module, expression.slice(0, expression.indexOf(operators[0])), seen);
  }
  const [first] = expression;
  if (/^(!|true|false|all|any|bool)$/.test(first.text)) return true;
  if (expression.at(-2)?.text === ".") return isBoolMember(module, expression.at(-1)!.text);
  const { name, type, value = [] } = module.meaningOf(first) ?? {};
  if (type) return isBoolType(module, type);
  return value.length > 0 && !seen.includes(name!) && isBool(module, value, [...seen, name!]);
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
