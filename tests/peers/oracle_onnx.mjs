// Builds the oracle's model as an ONNX graph of the usual operators, from a safetensors file.
import { createRequire } from "node:module";

const { onnx } = createRequire(import.meta.url)(
  "./node_modules/onnxruntime-web/lib/onnxjs/ort-schema/protobuf/onnx.js",
);
const { FLOAT, INT32, INT64 } = onnx.TensorProto.DataType;
const { INT, INTS } = onnx.AttributeProto.AttributeType;

function readTensors(file) {
  const start = 8 + Number(file.readBigUInt64LE());
  const { __metadata__: metadata, ...header } = JSON.parse(file.subarray(8, start));
  const tensor = (name) => {
    const { shape, data_offsets: [from, to] } = header[name];
    const values = new Float32Array(new Uint8Array(file.subarray(start + from, start + to)).buffer);
    return { shape, values };
  };
  return { has: (name) => name in header, tensor, heads: Number(metadata.heads) };
}

class GraphBuilder {
  node = [];
  initializer = [];

  constant(dims, values) {
    const name = `constant${this.initializer.length}`;
    const dataType = values instanceof Float32Array ? FLOAT : INT64;
    const rawData = new Uint8Array(values.buffer, values.byteOffset, values.byteLength);
    this.initializer.push({ name, dims, dataType, rawData });
    return name;
  }

  scalar(value) {
    return this.constant([], Float32Array.of(value));
  }

  integers(values, dims = [values.length]) {
    return this.constant(dims, BigInt64Array.from(values, BigInt));
  }

  op(opType, input, { output = [`node${this.node.length}`], ...attributes } = {}) {
    const attribute = Object.entries(attributes).map(([name, value]) =>
      Array.isArray(value) ? { name, type: INTS, ints: value } : { name, type: INT, i: value }
    );
    this.node.push({ opType, input, output, attribute });
    return output[0];
  }
}

/** A small convolutional network for examples/onnx_leaves.ts, which always likes column 2 best. */
export function buildConvolutional() {
  const g = new GraphBuilder();
  const weights = (dims, scale) =>
    g.constant(
      dims,
      new Float32Array(dims.reduce((a, b) => a * b)).map((_, i) => scale * Math.sin(i)),
    );
  const maps = g.op("Conv", ["planes", weights([4, 2, 3, 3], 1)], { pads: [1, 1, 1, 1] });
  const flat = g.op("Flatten", [g.op("Relu", [maps])]);
  const liking = g.constant([7], Float32Array.of(0, 0, 100, 0, 0, 0, 0));
  g.op("Gemm", [flat, weights([168, 7], 0.01), liking], { output: ["logits"] });
  g.op("Tanh", [g.op("MatMul", [flat, weights([168, 1], 0.01)])], { output: ["value"] });
  const port = (name, ...dims) => {
    const dim = [{ dimParam: "batch" }, ...dims.map((dimValue) => ({ dimValue }))];
    return { name, type: { tensorType: { elemType: FLOAT, shape: { dim } } } };
  };
  const ports = { input: [port("planes", 2, 6, 7)], output: [port("logits", 7), port("value", 1)] };
  const graph = { ...g, name: "convolutional", ...ports };
  return onnx.ModelProto.encode({ irVersion: 8, opsetImport: [{ version: 17 }], graph }).finish();
}

/** Inputs: `tokens`, `mask` and `actions`. Outputs: `q` and `value`. */
export function buildOnnx(file, { rows, length, actions }) {
  const { has, tensor, heads } = readTensors(file);
  const g = new GraphBuilder();
  const stored = (name) => g.constant(tensor(name).shape, tensor(name).values);
  const [width] = tensor("input_proj.weight").shape;
  const reshape = (x, shape, options) => g.op("Reshape", [x, g.integers(shape)], options);
  const linear = (x, stem) => {
    const weight = g.op("Transpose", [stored(`${stem}weight`)]); // folded when the session loads
    return g.op("Add", [g.op("MatMul", [x, weight]), stored(`${stem}bias`)]);
  };
  const addNorm = (x, update, stem) =>
    g.op("LayerNormalization", [
      g.op("Add", [x, update]),
      stored(`${stem}weight`),
      stored(`${stem}bias`),
    ]);

  const embedded = [];
  for (let i = 0; has(`embeddings.${i}.weight`); i++) {
    const feature = g.op("Gather", ["tokens", g.integers([i], [])], { axis: 2 });
    embedded.push(g.op("Gather", [stored(`embeddings.${i}.weight`), feature]));
  }
  let x = linear(g.op("Concat", embedded, { axis: 2 }), "input_proj.");
  const penalty = g.op("Mul", [g.op("Sub", ["mask", g.scalar(1)]), g.scalar(1e30)]);
  const keyBias = reshape(penalty, [rows, 1, 1, length]);

  // As in Kiln, the last layer computes only the tokens that are read: the first, and the actions'.
  const first = g.constant([rows, 1], new BigInt64Array(rows));
  const read = g.op("Concat", [first, g.op("Cast", ["actions"], { to: INT64 })], { axis: 1 });
  const readOf = (tokens) =>
    g.op("GatherND", [tokens, reshape(read, [rows, 1 + actions, 1])], { batch_dims: 1 });

  for (let i = 0; has(`transformer.layers.${i}.linear1.weight`); i++) {
    const stem = `transformer.layers.${i}.`;
    const isLast = !has(`transformer.layers.${i + 1}.linear1.weight`);
    const output = ["queries", "keys", "values"].map((name) => stem + name);
    g.op("Split", [linear(x, `${stem}self_attn.in_proj_`)], { axis: 2, output: [...output] });
    if (isLast) [x, output[0]] = [readOf(x), readOf(output[0])];
    const [queries, keys, values] = [[0, 2, 1, 3], [0, 2, 3, 1], [0, 2, 1, 3]].map((perm, part) =>
      g.op("Transpose", [reshape(output[part], [rows, -1, heads, width / heads])], { perm })
    );
    const scores = g.op("Mul", [
      g.op("MatMul", [queries, keys]),
      g.scalar((width / heads) ** -0.5),
    ]);
    const shares = g.op("Softmax", [g.op("Add", [scores, keyBias])]);
    const mixed = g.op("Transpose", [g.op("MatMul", [shares, values])], { perm: [0, 2, 1, 3] });
    const attended = linear(reshape(mixed, [rows, -1, width]), `${stem}self_attn.out_proj.`);
    x = addNorm(x, attended, `${stem}norm1.`);
    const hidden = g.op("Relu", [linear(x, `${stem}linear1.`)]);
    x = addNorm(x, linear(hidden, `${stem}linear2.`), `${stem}norm2.`);
  }
  const everyQ = reshape(linear(x, "output_proj."), [rows, 1 + actions]);
  g.op("Slice", [everyQ, ...[1, 1 + actions, 1].map((n) => g.integers([n]))], { output: ["q"] });
  const pooled = g.op("Gather", [x, g.integers([0], [])], { axis: 1 });
  reshape(linear(pooled, "value_head."), [rows], { output: ["value"] });

  const port = (name, elemType, ...dims) => (
    {
      name,
      type: { tensorType: { elemType, shape: { dim: dims.map((dimValue) => ({ dimValue })) } } },
    }
  );
  const graph = {
    ...g,
    name: "oracle",
    input: [
      port("tokens", INT32, rows, length, embedded.length),
      port("mask", FLOAT, rows, length),
      port("actions", INT32, rows, actions),
    ],
    output: [port("q", FLOAT, rows, actions), port("value", FLOAT, rows)],
  };
  return onnx.ModelProto.encode({ irVersion: 8, opsetImport: [{ version: 17 }], graph }).finish();
}
