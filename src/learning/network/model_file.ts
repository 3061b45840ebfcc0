/** A network as a safetensors file, with the names that a PyTorch module would give its tensors. */
import { InputError } from "../../gpu/errors.ts";
import type { Affine } from "../../oracle/formats/model.ts";
import {
  decode,
  readSafetensors,
  requireShape,
  type Safetensors,
} from "../../oracle/formats/safetensors.ts";
import { type TensorData, writeSafetensors } from "../../oracle/formats/write_safetensors.ts";
import { type Encoding, requireSameGame } from "./encoding.ts";
import {
  MAX_DEPTH,
  MAX_HIDDEN,
  MAX_WIDTH,
  sizeOf,
  VALUE_OUTPUTS,
  type Weights,
} from "./weights.ts";

export interface Format {
  readonly kind: string;
  readonly version: string;
  /** What errors call such a file. */
  readonly title: string;
}

const MODEL: Format = { kind: "kiln-network", version: "1", title: "a model that `learn` made" };
const INPUT_COLUMNS = ["place", "mask", "value"] as const;
/** The limit on a model file's size, which is more than the largest network needs. */
export const MAX_MODEL_BYTES = 1 << 28;

/** Rows `first` to `first + count` of a layer. */
function outputsOf(layer: Affine, first: number, count: number): Affine {
  const { inputs } = sizeOf(layer);
  return {
    weight: layer.weight.subarray(first * inputs, (first + count) * inputs),
    bias: layer.bias.subarray(first, first + count),
  };
}

/** Each name starts with `prefix`, so that a checkpoint can hold several sets. */
export function tensorsOf(
  { actions, values }: Encoding,
  weights: Weights,
  prefix = "",
): Record<string, TensorData> {
  const heads = weights.at(-1)!;
  const named = [
    ...weights.slice(0, -1).map((layer, i) =>
      [`blocks.${i >> 1}.${i % 2 === 0 ? "up" : "down"}`, layer] as const
    ),
    ["policy", outputsOf(heads, VALUE_OUTPUTS, actions)] as const,
    ["value", outputsOf(heads, 0, values)] as const,
  ];
  return Object.fromEntries(named.flatMap(([name, layer]) => {
    const { inputs, outputs } = sizeOf(layer);
    return [
      [`${prefix}${name}.weight`, { dtype: "F32", shape: [outputs, inputs], data: layer.weight }],
      [`${prefix}${name}.bias`, { dtype: "F32", shape: [outputs], data: layer.bias }],
    ];
  }));
}

/** The inverse of {@linkcode tensorsOf}. The sizes inside the network are the file's to choose. */
export function weightsIn({ tensors }: Safetensors, encoding: Encoding, prefix = ""): Weights {
  const unread = new Set([...tensors.keys()].filter((name) => name.startsWith(prefix)));
  const floats = (name: string, shape: (number | string)[]): Float32Array => {
    const tensor = tensors.get(prefix + name);
    if (!tensor) throw new InputError(`tensor "${prefix}${name}" is missing`);
    requireShape(tensor, shape);
    unread.delete(tensor.name);
    const values = Float32Array.from(decode(tensor, ["F32", "F16", "BF16", "F64"]));
    if (values.every(Number.isFinite)) return values;
    throw new InputError(`tensor "${tensor.name}" has a NaN or an infinity`);
  };
  const layer = (name: string, inputs: number, outputs: number | { most: number }): Affine => {
    const bias = floats(`${name}.bias`, [typeof outputs === "number" ? outputs : "outputs"]);
    if (typeof outputs === "object" && (bias.length < 1 || bias.length > outputs.most)) {
      throw new InputError(`"${name}" has ${bias.length} outputs, expected 1 to ${outputs.most}`);
    }
    return { weight: floats(`${name}.weight`, [bias.length, inputs]), bias };
  };

  const layers: Affine[] = [];
  let width: number | undefined;
  for (let block = 0; block === 0 || tensors.has(`${prefix}blocks.${block}.up.weight`); block++) {
    if (block === MAX_DEPTH) throw new InputError(`a network has at most ${MAX_DEPTH} blocks`);
    const up = layer(`blocks.${block}.up`, width ?? encoding.inputs.length, { most: MAX_HIDDEN });
    const down = layer(`blocks.${block}.down`, up.bias.length, width ?? { most: MAX_WIDTH });
    width = down.bias.length;
    layers.push(up, down);
  }
  const outputs = VALUE_OUTPUTS + encoding.actions;
  const heads = { weight: new Float32Array(outputs * width!), bias: new Float32Array(outputs) };
  const parts = [["value", 0, encoding.values], [
    "policy",
    VALUE_OUTPUTS,
    encoding.actions,
  ]] as const;
  for (const [name, first, count] of parts) {
    const { weight, bias } = layer(name, width!, count);
    heads.weight.set(weight, first * width!);
    heads.bias.set(bias, first);
  }
  // An unknown tensor, such as a layer norm's, is refused, because ignoring it would give wrong
  // outputs.
  const stray = [...unread].find((name) => !name.startsWith("inputs."));
  if (stray) throw new InputError(`tensor "${stray}" is no part of a network`);
  return [...layers, heads];
}

/** Reads the header, and checks the kind, the version and the game. */
export function openStored(bytes: Uint8Array, format: Format, { facts }: Encoding): Safetensors {
  if (!(bytes instanceof Uint8Array)) throw new InputError(`expected the bytes of ${format.title}`);
  const file = readSafetensors(bytes);
  const { kind, version } = file.metadata;
  if (kind !== format.kind) {
    const found = kind === undefined ? "no kind" : `the kind "${String(kind).slice(0, 40)}"`;
    throw new InputError(`expected ${format.title}, but the file's metadata has ${found}`);
  }
  if (version !== format.version) {
    throw new InputError(
      `it has version ${String(version).slice(0, 40)}, and this Kiln reads ${format.version}`,
    );
  }
  requireSameGame(file.metadata, facts);
  return file;
}

export function writeModel(encoding: Encoding, weights: Weights): Uint8Array<ArrayBuffer> {
  const { inputs, facts } = encoding;
  const columns = INPUT_COLUMNS.map((column) => {
    const data = Int32Array.from(inputs, (input) => input[column]);
    return [`inputs.${column}`, { dtype: "I32", shape: [inputs.length], data }];
  });
  return writeSafetensors(
    { ...Object.fromEntries(columns), ...tensorsOf(encoding, weights) },
    { kind: MODEL.kind, version: MODEL.version, ...facts },
  );
}

export function readModel(bytes: Uint8Array, encoding: Encoding): Weights {
  const file = openStored(bytes, MODEL, encoding);
  for (const column of INPUT_COLUMNS) {
    const tensor = file.tensors.get(`inputs.${column}`);
    const expected = encoding.inputs.map((input) => input[column]).join();
    if (tensor && Array.from(decode(tensor, ["I32", "I64"])).join() === expected) continue;
    throw new InputError(`tensor "inputs.${column}" is missing, or is not the observation's`);
  }
  return weightsIn(file, encoding);
}
