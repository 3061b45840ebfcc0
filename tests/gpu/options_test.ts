import { assertEquals, assertThrows } from "@std/assert";
import { InputError } from "../../src/gpu/errors.ts";
import * as is from "../../src/gpu/options.ts";

const RULES = {
  size: is.whole(1, 9),
  memoryBytes: is.powerOfTwo(1, 64),
  share: is.between(0, 1),
  mode: is.among(true, "earned"),
  names: is.listOf(is.TEXT),
  limits: is.table({ seconds: is.whole(1) }),
  data: is.closedTable({ width: is.FLAG }),
  login: is.secret(is.table({ url: is.required(is.TEXT) })),
  signal: is.SIGNAL,
  depth: is.refused("is not for this call"),
};

const check = (options: unknown) => is.checkOptions<object>(options as object, RULES);

Deno.test("options keep their good values, and lose null, undefined and foreign keys", () => {
  const good = { size: 9, memoryBytes: 64, share: 0, mode: "earned", names: ["a"] };
  assertEquals(check({ ...good, colour: 1, side2: 1, signal: null, depth: undefined }), good);
  assertEquals(check({ limits: { seconds: null, other: 1 } }), { limits: {} });
  assertEquals([check(null), check(undefined)], [{}, {}]);
  assertEquals(check(Object.create({ size: 2 })), { size: 2 });
});

Deno.test("a bad option is refused by name, with the nearest right one", () => {
  const cases: [unknown, string][] = [
    [5, "the options must be an object, found 5"],
    [[], "the options must be an object, found a list"],
    [{ sise: 1 }, 'there is no option "sise"; did you mean "size"?'],
    [{ memory_byte: 1 }, 'there is no option "memory_byte"; did you mean "memoryBytes"?'],
    [
      { limits: { second: 1 } },
      'there is no option "limits.second"; did you mean "limits.seconds"?',
    ],
    [{ size: 1.5 }, "size must be a whole number from 1 to 9, found 1.5"],
    [{ size: "1" }, 'size must be a whole number from 1 to 9, found "1"'],
    [{ memoryBytes: 3 }, "memoryBytes must be a power of two from 1 to 64, found 3"],
    [{ share: NaN }, "share must be from 0 to 1, found NaN"],
    [{ mode: "earnd" }, 'mode must be one of true, earned, found "earnd"; did you mean "earned"?'],
    [{ mode: "true" }, 'mode must be one of true, earned, found "true"'],
    [{ names: "a" }, 'names must be a list, found "a"'],
    [{ names: ["a", null] }, "names[1] must be a string, found null"],
    [{ data: { colour: 1 } }, 'data has no key "colour"; its keys are width'],
    [{ data: { widht: 1 } }, 'data has no key "widht"; did you mean "width"?'],
    [{ login: "redis://:hush@host" }, "login must be an object"],
    [{ login: {} }, "login.url must be a string"],
    [{ signal: new AbortController() }, "signal must be an AbortSignal, found an object"],
    [{ depth: 1 }, "depth is not for this call"],
  ];
  for (const [options, message] of cases) {
    assertEquals(assertThrows(() => check(options), InputError).message, message);
  }
});
