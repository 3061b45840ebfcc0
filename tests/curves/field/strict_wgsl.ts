/**
 * Runs the straight-line WGSL that the field's generators write, and throws where Metal's C++ would
 * be undefined: on signed overflow, a negative number shifted left, or a float that no i32 holds.
 */
type Integer = { type: "i32" | "u32" | "i64" | "abstract"; value: bigint };
type Scalar = Integer | { type: "f32"; value: number };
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

function typed(type: Integer["type"], value: bigint): Scalar {
  if (type === "u32") return { type, value: BigInt.asUintN(32, value) };
  if (BigInt.asIntN(type === "i64" ? 64 : 32, value) === value) return { type, value };
  throw new RangeError(`signed overflow: ${value}`);
}

function apply(operator: string, left: Scalar, right: Scalar): Scalar {
  const type = left.type === "abstract" ? right.type : left.type;
  if (type === "f32") {
    const [a, b] = [Number(left.value), Number(right.value)];
    return { type, value: Math.fround(operator === "*" ? a * b : a + b) };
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
  if (name === "f32") return { type: name, value: Math.fround(Number(value)) };
  if (name === "round") return { type: "f32", value: Math.round(Number(value)) };
  const whole = type === "f32" ? BigInt(Math.trunc(Number(value))) : BigInt(value);
  const isCast = name === "i32" && type === "u32";
  return typed(name as Integer["type"], isCast ? BigInt.asIntN(32, whole) : whole);
}

/** Calls a function of `code` whose parameters and result are elements, given as lists of limbs. */
export function callStrictly(code: string, name: string, ...elements: number[][]): number[] {
  const [, parameters, body] = new RegExp(`fn ${name}\\((.*?)\\) -> \\w+ \\{([^}]*)`).exec(code)!;
  const scope = new Map<string, Value>(
    parameters.match(/\w+(?=:)/g)!.map((
      each,
      i,
    ) => [each, elements[i].map((value) => ({ type: "i32", value: BigInt(value) }))]),
  );
  const tokens = body.match(/0x[\da-f]+u|\d[\d.]*(?:e-?\d+)?(?:li|[uf])?|[\w.]+|<<|>>|\S/g)!
    .reverse();

  function operand(): Value {
    const token = tokens.pop()!;
    if (token === "-") return apply("*", { type: "abstract", value: -1n }, operand() as Scalar);
    if (token === "(") return [expression(), tokens.pop()][0] as Value;
    if (/^\d/.test(token)) {
      if (token.endsWith("f")) return { type: "f32", value: Number(token.slice(0, -1)) };
      const type = ({ u: "u32", i: "i64" } as const)[token.at(-1)!] ?? "abstract";
      return { type, value: BigInt(token.replace(/(u|li)$/, "")) };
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
  return (expression() as Scalar[]).map(({ value }) => Number(value));
}
