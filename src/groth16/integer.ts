import { InputError } from "../gpu/errors.ts";
import { MAX_DIGITS } from "../io/exact_json.ts";

const INTEGER = /^([+-]?)(\d+|0x[\da-f]+|0o[0-7]+|0b[01]+)$/i;

/** Reads a number as circom's JSON files write them. The value may be secret: no message shows it. */
export function integerOf(value: unknown, place: string): bigint {
  if (typeof value === "bigint") return value;
  if (typeof value === "number") {
    if (Number.isSafeInteger(value)) return BigInt(value);
    throw new InputError(
      Number.isInteger(value)
        ? `${place}: a number past 2^53 may already have been rounded; give a bigint or a string`
        : `${place}: expected a whole number`,
    );
  }
  if (typeof value === "string" && value.length > MAX_DIGITS) {
    throw new InputError(`${place}: a number may have at most ${MAX_DIGITS} digits`);
  }
  const match = typeof value === "string" && INTEGER.exec(value.trim());
  if (!match) throw new InputError(`${place}: expected a whole number, in decimal or after 0x`);
  return match[1] === "-" ? -BigInt(match[2]) : BigInt(match[2]);
}
