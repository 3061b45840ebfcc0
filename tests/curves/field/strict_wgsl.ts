/**
 * Runs the straight-line WGSL that the field's generators write, and throws where Metal's C++ would
 * be undefined: on signed overflow, a negative number shifted left, or a float that no i32 holds.
 */
type Scalar = { type: "i32" | "u32" | "f32" | "abstract"; value: number };
type Value = Scalar | Scalar[];

const PRECEDENCE: Record<string, number> = {
  "&": 1,
  "|": 1,
  "<<": 2,
  ">>": 2,
  "+": 3,
  "-": 3,
  "*": 4,
};

function typed(type: Scalar["type"], exact: bigint): Scalar {
  if (type === "u32") return { type, value: Number(BigInt.asUintN(32, exact)) };
  if (BigInt.asIntN(32, exact) !== exact) throw new RangeError(`signed overflow: ${exact}`);
  return { type, value: Number(exact) };
}

function apply(operator: string, left: Scalar, right: Scalar): Scalar {
  const type = left.type === "abstract" ? right.type : left.type;
  if (type === "f32") {
    return {
      type,
      value: Math.fround(operator === "*" ? left.value * right.value : left.value + right.value),
    };
  }
  const [a, b] = [BigInt(left.value), BigInt(right.value)];
  if (operator === "<<" && a < 0n) {
    throw new RangeError("signed overflow: a negative number shifted left");
  }
  const shifted = operator === "<<" ? a << b : operator === ">>" ? a >> b : 0n;
  return typed(
    type,
    { "+": a + b, "-": a - b, "*": a * b, "&": a & b, "|": a | b }[operator] ?? shifted,
  );
}

function convert(name: string, { type, value }: Scalar): Scalar {
  if (name === "f32") return { type: name, value: Math.fround(value) };
  if (name === "round") return { type, value: Math.round(value) };
  if (name === "i32" && type === "u32") return { type: name, value: value | 0 };
  return typed(name as "i32" | "u32", BigInt(Math.trunc(value)));
}

/** Calls a function of `code` whose parameters and result are elements, given as lists of limbs. */
export function callStrictly(code: string, name: string, ...elements: number[][]): number[] {
  const [, parameters, body] = new RegExp(`fn ${name}\\((.*?)\\) -> \\w+ \\{([^}]*)`).exec(code)!;
  const scope = new Map<string, Value>(
    parameters.match(/\w+(?=:)/g)!.map((
      each,
      i,
    ) => [each, elements[i].map((value) => ({ type: "i32", value }))]),
  );
  const tokens = body.match(/0x[\da-f]+u|\d[\d.]*(?:e-?\d+)?[uf]?|[\w.]+|<<|>>|\S/g)!.reverse();

  function operand(): Value {
    const token = tokens.pop()!;
    if (token === "-") return apply("*", { type: "abstract", value: -1 }, operand() as Scalar);
    if (token === "(") return [expression(), tokens.pop()][0] as Value;
    if (/^\d/.test(token)) {
      const type = ({ u: "u32", f: "f32" } as const)[token.at(-1)!] ?? "abstract";
      return { type, value: Number(token.replace(/[uf]$/, "")) };
    }
    if (tokens.at(-1) !== "(") {
      const [variable, member, component = "x"] = token.split(".");
      const value = scope.get(variable)!;
      if (!member) return value;
      return (value as Scalar[])[4 * Number(member.slice(1)) + "xyzw".indexOf(component)];
    }
    const given: Value[] = [];
    while (tokens.pop() !== ")") given.push(expression());
    return given.length > 1 ? given.flat() : convert(token, given[0] as Scalar);
  }

  function expression(above = 0): Value {
    let left = operand();
    for (let operator; PRECEDENCE[operator = tokens.at(-1)!] > above;) {
      tokens.pop();
      left = apply(operator, left as Scalar, expression(PRECEDENCE[operator]) as Scalar);
    }
    return left;
  }

  while (tokens.pop() === "let") {
    const [variable] = [tokens.pop()!, tokens.pop()];
    scope.set(variable, expression());
    tokens.pop();
  }
  return (expression() as Scalar[]).map(({ value }) => value);
}
