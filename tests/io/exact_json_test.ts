import { assert, assertEquals, assertThrows } from "@std/assert";
import { InputError } from "../../src/gpu/errors.ts";
import { parseExactJson } from "../../src/io/exact_json.ts";
import { assertSurvivesMutation } from "../support/mutate.ts";

Deno.test("whole numbers are exact, and no other number passes for one", () => {
  assertEquals(
    parseExactJson(
      "[18446744073709551617, -0, 12e2, 1200e-2, 1.50E+1, 0.5, 1.0000000000000000001]",
    ),
    [18446744073709551617n, 0n, 1200n, 12n, 15n, NaN, NaN],
  );
});

Deno.test("a key called __proto__ is only a key", () => {
  assertEquals(Object.keys(parseExactJson('{"__proto__": {"a": 1}}')!), ["__proto__"]);
});

Deno.test("errors give the place and the cause, and never quote a value", () => {
  const cases = [
    [
      '{"a": 987654,\n}',
      "line 2, column 1: not valid JSON: expected a name in double quotes; remove",
    ],
    ["{'a': 987654}", "use straight double quotes"],
    ['{"a": “987654”}', "use straight double quotes"],
    ['{"a": 987654 // note\n}', "JSON has no comments"],
    ['{"a": 0x987654}', 'column 8: not valid JSON: expected "," or "}"'],
    ['{"a": 987654, "a": 1}', '"a" is given twice'],
    ["```json\n[987654]\n```", "remove the Markdown fence"],
    ['["987654', "never closed"],
    ['["987654\\', "never closed"],
    ['["987\n654"]', "line break"],
    ["[987654] []", "expected the end of the file"],
    ["", "the file ends"],
    ["[".repeat(100_000), "nested more than 64 deep"],
    ["987654e999999999", "at most 4096 digits"],
  ];
  for (const [text, expected] of cases) {
    const { message } = assertThrows(() => parseExactJson(text), InputError, expected);
    assert(!message.includes("987"), message);
  }
});

Deno.test("mutated text is accepted only if JSON.parse accepts it, and with the same value", async () => {
  const sample =
    '{"alpha": [1, -20, 3e2, true, null, [], {}], "text": "x\\n\\"\\u00e9\\\\", "z": false}';
  const comparable = (value: unknown) =>
    JSON.stringify(value, (_, each) => {
      if (typeof each === "bigint") return Number(each);
      return typeof each === "number" && !Number.isInteger(each) ? NaN : each;
    });
  await assertSurvivesMutation(new TextEncoder().encode(sample), (bytes) => {
    const text = new TextDecoder().decode(bytes);
    const ours = parseExactJson(text);
    assertEquals(comparable(ours), comparable(JSON.parse(text)));
  }, 3000);
});
