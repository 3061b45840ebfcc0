/** The settings that no tensor shows: from the options, else the metadata, else PyTorch's defaults. */
import { InputError, requireInteger } from "../../gpu/errors.ts";
import { among, FLAG, rule, type Rules } from "../../gpu/options.ts";
import type { OracleEncoder } from "../batch.ts";

export const ACTIVATIONS = ["relu", "gelu", "gelu_tanh"] as const;
export const MAX_HEADS = 256;

type Metadata = Readonly<Record<string, unknown>>;

interface Kind<T> {
  readonly expected: string;
  parse(text: string): T | undefined;
}

const SWITCH: Kind<boolean> = {
  expected: "True or False",
  parse: (text) => /^(true|1)$/.test(text) ? true : /^(false|0)$/.test(text) ? false : undefined,
};

const WHOLE: Kind<number> = {
  expected: "a whole number",
  parse: (text) => /^\d+$/.test(text) ? Number(text) : undefined,
};

const EPSILON: Kind<number> = {
  expected: "a number of 0 or more",
  parse: (text) => text !== "" && +text >= 0 && Math.fround(+text) < Infinity ? +text : undefined,
};

/** Also as Python prints the modules, and as Hugging Face names them. */
const ACTIVATION: Kind<OracleEncoder["activation"]> = {
  expected: `one of ${ACTIVATIONS.join(", ")}`,
  parse(text): OracleEncoder["activation"] | undefined {
    if (/^relu(\((inplace=true)?\))?$/.test(text)) return "relu";
    if (/^gelu(\((approximate='none')?\))?$/.test(text)) return "gelu";
    if (/^gelu([_-]tanh|_new|_pytorch_tanh|\(approximate='tanh'\))$/.test(text)) return "gelu_tanh";
  },
};

export const ENCODER_RULES: Rules<OracleEncoder> = {
  normFirst: FLAG,
  activation: among(...ACTIVATIONS),
  layerNormEps: rule(
    EPSILON.expected,
    (value) => typeof value === "number" && EPSILON.parse(`${value}`) !== undefined,
  ),
};

function stored<T>(metadata: Metadata, key: string, kind: Kind<T>): T | undefined {
  const found = metadata[key];
  if (found === undefined) return undefined;
  const value = typeof found === "object" ? undefined : kind.parse(`${found}`.trim().toLowerCase());
  if (value !== undefined) return value;
  const shown = typeof found === "object" ? "" : `, found "${`${found}`.slice(0, 40)}"`;
  throw new InputError(`"${key}" in the file's metadata must be ${kind.expected}${shown}`);
}

export function headCount(given: number | undefined, metadata: Metadata, width: number): number {
  const heads = given ?? stored(metadata, "heads", WHOLE);
  if (heads === undefined) {
    throw new InputError('the file\'s metadata has no "heads", so set heads to the head count');
  }
  requireInteger("heads", heads, [1, MAX_HEADS]);
  if (width % heads === 0) return heads;
  throw new InputError(`heads must divide the width of ${width}, found ${heads}`);
}

export function encoderSettings(
  given: Partial<OracleEncoder>,
  metadata: Metadata,
): { encoder: OracleEncoder; assumptions: string[] } {
  const assumptions: string[] = [];
  function setting<T>(key: string, kind: Kind<T>, [option, fallback]: [T | undefined, T]): T {
    const value = option ?? stored(metadata, key, kind);
    if (value === undefined) assumptions.push(`${key} = ${JSON.stringify(fallback)}`);
    return value ?? fallback;
  }
  const encoder: OracleEncoder = {
    normFirst: setting("norm_first", SWITCH, [given.normFirst, false]),
    activation: setting("activation", ACTIVATION, [given.activation, "relu"]),
    layerNormEps: setting("layer_norm_eps", EPSILON, [given.layerNormEps, 1e-5]),
  };
  return { encoder, assumptions };
}

/** The final norm is a module of its own, so it may have another epsilon, or no tensors at all. */
export function finalNormEpsilon(metadata: Metadata): number | undefined {
  return stored(metadata, "final_norm_eps", EPSILON);
}
