/** Small kernels that Deno takes here. Each has its fault, if it has one, on the line marked `!`. */
import type { BackEnd } from "../../src/gpu/portability/faults.ts";
import { compose } from "../../src/gpu/shader.ts";

const PAIR = "alias Pair = array<u32, 2>;";
const FLAG = "struct Flag { count: u32, on: bool }";
const DRAW = "fn draw(seed: ptr<function, u32>) -> u32 { *seed += 1u; return *seed % 2u; }";
const textures = (second: string) =>
  `var one: texture_storage_2d<rgba32float, read>; var two: texture_storage_2d<${second}>;`;
const SIZES = "io[0] = textureDimensions(one).x +\n! textureDimensions(two).x;";
const BUILT_INS = "struct Ids { @builtin(num_workgroups) groups: vec3u }";

/** What fails, the declarations, and the body of `main`, which has `a`, `b`, `p` and `q`. */
type Case = readonly [failsOn: readonly BackEnd[], declarations: string, body: string];

const NARROWED: BackEnd[] = ["Metal", "Safari"];
const TWO_TYPES: BackEnd[] = ["Metal", "Direct3D 12"];
const UNGRAMMATICAL: BackEnd[] = ["Chromium", "Safari"];

const TABLE: Record<string, Case> = {
  "| of bools in a struct": [NARROWED, FLAG, "! io[0] = u32(Flag(a, p | q).on);"],
  "& of bools in parentheses": [NARROWED, FLAG, "! io[0] = u32(Flag(a, ((p & q))).on);"],
  "| of bools in an array": [NARROWED, "", "let r = !p;\n! io[0] = u32(array(r | q, q | r)[a]);"],
  "| of comparisons in an array": [
    NARROWED,
    "",
    "! io[0] = u32(array<bool, 1>((a < b) | (b > 9u))[a]);",
  ],
  "|| in a struct": [[], FLAG, "io[0] = u32(Flag(a | b, p || q).on);"],
  "| of bools that is named, negated or in a vector": [
    [],
    FLAG,
    "let r = p | q; io[0] = u32(Flag(a, r).on) + u32(Flag(a, !(p | q)).on) + u32(vec2(p | q, p)[a]);",
  ],
  "| of numbers in an array and in select": [
    [],
    "",
    "io[0] = array(a | b, a & 1u)[b] + select(a | b, b, p | q);",
  ],
  "| of numbers whose names are bools elsewhere": [
    [],
    "fn f(a: bool) -> bool { let b = !a; return b; }",
    "{ let a = p; let b = q; io[1] = u32(f(a && b)); } io[0] = select(a | b, b & a, p) + array(a | b)[b];",
  ],
  "| of a member and a call that are bools": [
    NARROWED,
    `${FLAG} fn odd(n: u32) -> bool { return n % 2u == 1u; }`,
    "let f = Flag(a, p);\n! io[0] = u32(array(f.on | odd(b))[a]) + u32(array(odd(a) & f.on)[b]);",
  ],
  "| of bools as a choice": [["Safari"], "", "! io[0] = u32(select(p | q, p, q));"],

  "a bare array for an alias": [
    TWO_TYPES,
    `${PAIR} fn pair(a: u32) -> Pair {\n! return select_one(array(a, a), array<u32, 2>()); }\nfn select_one(x: Pair, y: Pair) -> Pair { return x; }`,
    "io[0] = pair(a)[b] + Pair()[b];",
  ],
  "two aliases of one array": [
    TWO_TYPES,
    `${PAIR} const TWO = 2;\n! alias Other = array<u32, TWO>;\nfn other() -> Other { return Pair(); }`,
    "io[0] = other()[a] + Other()[b];",
  ],
  "an array through its alias": [["Safari"], PAIR, "! io[0] = Pair(a, b)[a];"],
  "an alias that is used throughout": [
    [],
    `${PAIR} alias Same = Pair;`,
    "var x: Same; x[a] = b; let y: Pair = x; io[0] = y[b] + array(a, a, b)[a];",
  ],
  "aliases of an element and of a struct": [
    [],
    `${FLAG} alias Bits = vec2u; alias F = Flag;`,
    "let v = Bits(a, b); io[0] = array<Bits, 2>(v, v)[a].x + F(a, p).count;",
  ],

  "the sizes of a read and a written texture": [
    ["Direct3D 12"],
    textures("rgba32float, write"),
    SIZES,
  ],
  "the sizes of two formats of floats": [["Direct3D 12"], textures("rgba16float, read"), SIZES],
  "the sizes of two like textures": [[], textures("rgba32float, read"), SIZES],
  "the sizes of floats and of integers": [[], textures("rgba32uint, write"), SIZES],

  "|| beside &&": [UNGRAMMATICAL, "", "! if p || q && a > b { io[0] = 1u; }"],
  "a shift beside &": [UNGRAMMATICAL, "", "! io[0] = min(a >> b & 1u, 2u);"],
  "a shift beside -": [UNGRAMMATICAL, "", "! io[0] |= 1u << a - 1u;"],
  "two comparisons": [UNGRAMMATICAL, "", "! io[0] = u32(a < b == p);"],
  "operators that have a precedence": [
    [],
    "",
    "var x = array<vec2<u32>, 2>(); let r = &x; (*r)[0].x = a & ~b & 1u; if a << 1u == b + 2u * a && -i32(a) < 1 && (p || q) { io[0] = x[a].x; }",
  ],

  "continue within a loop that has continuing": [
    ["Safari"],
    "",
    "loop { for (var k = 0u; k < a; k++) {\n! if k == b { continue; }\nio[1]++; } continuing { break if io[1] > 3u; } }",
  ],
  "continue in that loop itself": [
    [],
    "",
    "loop { if p { continue; } for (var k = 0u; k < a; k++) { io[1]++; } continuing { break if io[1] > 3u; } }",
  ],
  "an index that draws a number": [["Safari"], DRAW, "var seed = a;\n! io[draw(&seed)] += 1u;"],
  "that index in a plain assignment": [
    [],
    DRAW,
    "var seed = a; io[draw(&seed)] = 1u; io[a & 1u] += 1u;",
  ],
  "a pointer whose index changes": [
    ["Safari"],
    "",
    "var at = a;\n! let place = &io[at];\nat++; *place = at;",
  ],
  "a pointer whose index stays": [[], "", "let place = &io[a]; *place = b;"],
  "@size": [["OpenGL"], "! struct Wide { @size(16) x: u32 }", "io[0] = Wide(a).x;"],
};

function kernelOf(name: string, failsOn: readonly BackEnd[], text: string) {
  const line = 1 + text.split("\n").findIndex((each) => each.startsWith("!"));
  const shader = { name, code: text.replace(/^!/gm, "") };
  return { name, failsOn, line, shader, code: compose(shader).code, entry: "main" };
}

const IO = "var<storage, read_write> io: array<u32>;";
const MAIN = "@compute @workgroup_size(1) fn main";

export const CASES = Object.entries(TABLE).map(([name, [failsOn, declarations, body]]) =>
  kernelOf(
    name,
    failsOn,
    `${IO}\n${declarations}
    ${MAIN}() { let a = io[0]; let b = io[1]; let p = a == 0u; let q = b == 0u;\n${body} }`,
  )
);

const inLoop = (declaration: string, statement: string) =>
  `${IO} ${MAIN}() { ${declaration} for (var i = 0u; i < io[0]; i++) {\n${statement} } io[1] = u32(x); }`;

/** These compile everywhere, and those that are marked give wrong answers on Direct3D. */
export const SILENT_CASES = [
  kernelOf("&= on a bool", ["Direct3D 12"], inLoop("var x = true;", "! x &= i == 1u;")),
  kernelOf("& on a bool", ["Direct3D 12"], inLoop("var x: bool = true;", "! x = x & (i == 1u);")),
  kernelOf("&& on a bool", [], inLoop("var x = true;", "x = x && i == 1u;")),
  kernelOf("&= on a number", [], inLoop("var x = 7u;", "x &= i;")),
  kernelOf(
    "num_workgroups in a struct that is passed on",
    ["Direct3D 12"],
    `${IO} ${BUILT_INS}
    fn across(ids: Ids) -> u32 { return ids.groups.x; }\n! ${MAIN}(ids: Ids) { io[0] = across(ids); }`,
  ),
  kernelOf(
    "num_workgroups in a struct that is only read",
    [],
    `${IO} ${BUILT_INS}
    ${MAIN}(ids: Ids) { io[0] = ids.groups.x; }`,
  ),
];
