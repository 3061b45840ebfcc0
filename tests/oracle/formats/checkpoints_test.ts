import { assertEquals, assertThrows } from "@std/assert";
import { InputError } from "../../../src/gpu/mod.ts";
import { readModel } from "../../../src/oracle/formats/model.ts";
import { edited, MODEL, renamed, wave } from "../fixture.ts";

const saying = (metadata: Record<string, string>) =>
  edited(MODEL, () => {}, { heads: "3", ...metadata });
const adding = (name: string, shape = [1, 1, 18], file: Uint8Array = MODEL) =>
  edited(file, (tensors) => tensors[name] = wave(shape, 1));

Deno.test("model: settings come from the options, then the metadata, or are named as assumed", () => {
  assertEquals(readModel(MODEL).assumptions, [
    "norm_first = false",
    'activation = "relu"',
    "layer_norm_eps = 0.00001",
  ]);
  const modern = saying({ norm_first: "True", activation: "gelu", layer_norm_eps: "1e-03" });
  const { encoder, assumptions } = readModel(modern);
  assertEquals(encoder, { normFirst: true, activation: "gelu", layerNormEps: 1e-3 });
  assertEquals(assumptions, []);
  const given = { normFirst: false, activation: "gelu_tanh", layerNormEps: 0 } as const;
  assertEquals(readModel(modern, given).encoder, given);
  for (const activation of ["GELU(approximate='tanh')", "gelu_new", " gelu_pytorch_tanh"]) {
    assertEquals(readModel(saying({ activation })).encoder.activation, "gelu_tanh");
  }
  for (
    const [key, value] of [["norm_first", "pre"], ["activation", "silu"], ["layer_norm_eps", ""], [
      "layer_norm_eps",
      "-1",
    ]]
  ) {
    assertThrows(() => readModel(saying({ [key]: value })), InputError, `"${key}" in the file's`);
  }
  assertThrows(() => readModel(MODEL, { layerNormEps: NaN }), InputError, "found NaN");
  assertThrows(() => readModel(MODEL, { normFirst: "false" as never }), InputError, "normFirst");
});

Deno.test("model: a final norm may have its own epsilon, and no tensors", () => {
  const { finalNorm, layers } = readModel(saying({ layer_norm_eps: "0.1", final_norm_eps: "0.5" }));
  assertEquals([finalNorm!.epsilon, finalNorm!.weight[17], layers[1].norm2.epsilon], [0.5, 1, 0.1]);
});

Deno.test("model: wrappers are stripped, alone, nested and around a prefix", () => {
  const plain = readModel(MODEL);
  for (
    const start of ["_orig_mod.", "module.", "model.", "model._orig_mod.module.", "module.module."]
  ) {
    const file = renamed(MODEL, (name) => start + name);
    assertEquals(readModel(file), plain);
    assertEquals(readModel(file, { prefix: start }), plain);
    assertEquals(
      readModel(renamed(file, (name) => `module.net.${name}`), { prefix: "net" }),
      plain,
    );
  }
  assertEquals(
    readModel(renamed(MODEL, (name) => name.replace(".layers", "._orig_mod.layers"))),
    plain,
  );
  const copies = (second: string) =>
    edited(renamed(MODEL, (name) => `model.${name}`), (tensors) => {
      for (const name of Object.keys(tensors)) {
        tensors[name.replace("model", second)] = tensors[name];
      }
    });
  assertEquals(readModel(copies("shadow")).layers, plain.layers);
  assertThrows(
    () => readModel(copies("module")),
    InputError,
    'set prefix to "model." or "module."',
  );
});

Deno.test("model: a tensor of the forward pass is refused by name, unless it is listed", () => {
  const wrapped = renamed(MODEL, (name) => `model.${name}`);
  for (
    const name of [
      "cls_token",
      "classToken",
      "register_tokens",
      "ln_f.weight",
      "final_norm.bias",
      "segment_embedding.weight",
      "rotary.inv_freq",
      "value_head.bais",
    ]
  ) {
    for (
      const file of [
        adding(name),
        adding(`model.${name}`, [18], wrapped),
        adding(name, [18], wrapped),
      ]
    ) {
      assertThrows(() => readModel(file), InputError, `"${name}"`);
      assertEquals(readModel(file, { ignore: [name] }).ignoredTensors.length, 1);
    }
  }
  for (
    const name of [
      "policy_head.weight",
      "aux_head.norm.weight",
      "classifier.bias",
      "step",
      "class_weights",
    ]
  ) {
    assertEquals(readModel(adding(name)).ignoredTensors, [name]);
  }
});

Deno.test("model: a table of positions is found by its usual names, or by the one given", () => {
  const names = [
    "pos_embedding.weight",
    "pos_embed",
    "pos_emb.weight",
    "position_embeddings.weight",
    "pos_encoder.pe",
    "wpe.weight",
  ];
  names.forEach((name, index) => {
    const { positions, assumptions } = readModel(
      adding(name, [[9, 18], [1, 9, 18], [9, 1, 18]][index % 3]),
    );
    assertEquals([positions, assumptions.at(-1)!.includes(name)], [wave([9, 18], 1).data, true]);
  });
  assertEquals(
    readModel(adding("seat.weight", [9, 18]), { positions: "seat" }).positions!.length,
    162,
  );
  const table = adding("pos_embed", [9, 18]);
  assertEquals(readModel(table, { ignore: ["pos_embed"] }).positions, undefined);
  assertThrows(() => readModel(adding("pos_embed", [9, 4])), InputError, "[positions, 18]");
  assertThrows(() => readModel(adding("wpe.weight", [9, 18], table)), InputError, '"wpe.weight"');
});
