/**
 * JSON for files that hold big numbers and secrets. `JSON.parse` rounds the first, and quotes the
 * second in its error messages.
 */
import { InputError } from "../gpu/errors.ts";

/** A whole number is a bigint, however it is written. Any other number is NaN. */
export type ExactJson = bigint | number | string | boolean | null | ExactJson[] | {
  [key: string]: ExactJson;
};

export const MAX_JSON_DEPTH = 64;
export const TOO_DEEP = `nested more than ${MAX_JSON_DEPTH} deep`;
export const MAX_DIGITS = 4096;

const ZEROS_PER_CHARACTER = 20;

const SPACE = /[ \t\r\n]*/y;
const NUMBER = /(-?)(0|[1-9]\d*)(?:\.(\d+))?(?:[eE]([+-]?\d+))?/y;
const STRING_STOP = /["\\]/g;
const WORDS = [["true", true], ["false", false], ["null", null]] as const;
const ADVICE = [
  [/['“”‘’]/, "use straight double quotes"],
  [/[/#]/, "JSON has no comments"],
  [/`/, "remove the Markdown fence"],
  [/\s/, "only plain spaces are allowed"],
] as const;

class Reader {
  #at = 0;
  /** So that a short file of numbers like 1e4000 cannot fill the memory. */
  #zerosLeft: number;

  constructor(readonly text: string) {
    this.#zerosLeft = MAX_DIGITS + ZEROS_PER_CHARACTER * text.length;
  }

  document(): ExactJson {
    const value = this.#value(0);
    if (this.#peek() !== undefined) this.#expected("the end of the file");
    return value;
  }

  #fail(reason: string): never {
    const lines = this.text.slice(0, this.#at).split("\n");
    const column = lines[lines.length - 1].length + 1;
    throw new InputError(`line ${lines.length}, column ${column}: ${reason}`);
  }

  #expected(what: string): never {
    const next = this.text[this.#at];
    if (next === undefined) this.#fail(`not valid JSON: expected ${what}, but the file ends`);
    const afterComma = /[\]}]/.test(next) && this.text.slice(0, this.#at).trimEnd().endsWith(",");
    const advice = afterComma ? "remove the last comma" : ADVICE.find(([is]) => is.test(next))?.[1];
    this.#fail(`not valid JSON: expected ${what}${advice ? `; ${advice}` : ""}`);
  }

  #peek(): string | undefined {
    SPACE.lastIndex = this.#at;
    SPACE.test(this.text);
    this.#at = SPACE.lastIndex;
    return this.text[this.#at];
  }

  #take(character: string): boolean {
    const found = this.#peek() === character;
    if (found) this.#at++;
    return found;
  }

  #value(depth: number): ExactJson {
    if (depth > MAX_JSON_DEPTH) this.#fail(TOO_DEEP);
    if (this.#peek() === '"') return this.#string();
    if (this.#take("[")) return this.#list(depth);
    if (this.#take("{")) return this.#object(depth);
    const word = WORDS.find(([spelling]) => this.text.startsWith(spelling, this.#at));
    if (!word) return this.#number();
    this.#at += word[0].length;
    return word[1];
  }

  #items(close: string, readItem: () => void): void {
    if (this.#take(close)) return;
    do readItem(); while (this.#take(","));
    if (!this.#take(close)) this.#expected(`"," or "${close}"`);
  }

  #list(depth: number): ExactJson {
    const list: ExactJson[] = [];
    this.#items("]", () => list.push(this.#value(depth + 1)));
    return list;
  }

  #object(depth: number): ExactJson {
    const entries = new Map<string, ExactJson>();
    this.#items("}", () => {
      if (this.#peek() !== '"') this.#expected("a name in double quotes");
      const key = this.#string();
      if (entries.has(key)) this.#fail(`"${key.slice(0, 80)}" is given twice`);
      if (!this.#take(":")) this.#expected('":"');
      entries.set(key, this.#value(depth + 1));
    });
    return Object.fromEntries(entries);
  }

  #string(): string {
    STRING_STOP.lastIndex = this.#at + 1;
    for (let stop; (stop = STRING_STOP.exec(this.text)?.[0]) !== '"'; STRING_STOP.lastIndex++) {
      if (stop === undefined) this.#fail("not valid JSON: this string is never closed");
    }
    try {
      const string: string = JSON.parse(this.text.slice(this.#at, STRING_STOP.lastIndex));
      this.#at = STRING_STOP.lastIndex;
      return string;
    } catch {
      this.#fail("not valid JSON: this string holds a line break, a tab or a bad escape");
    }
  }

  #number(): bigint | number {
    NUMBER.lastIndex = this.#at;
    const [token, sign, whole, fraction = "", exponent = "0"] = NUMBER.exec(this.text) ??
      this.#expected("a value");
    if (token.length > MAX_DIGITS || Math.abs(Number(exponent)) > MAX_DIGITS) {
      this.#fail(`a number may have at most ${MAX_DIGITS} digits`);
    }
    const shift = Number(exponent) - fraction.length;
    if ((this.#zerosLeft -= Math.abs(shift)) < 0) {
      this.#fail("too many numbers have large exponents");
    }
    this.#at += token.length;
    const [digits, scale] = [BigInt(sign + whole + fraction), 10n ** BigInt(Math.abs(shift))];
    if (shift >= 0) return digits * scale;
    return digits % scale === 0n ? digits / scale : NaN;
  }
}

export function parseExactJson(text: string): ExactJson {
  return new Reader(text.replace(/^\ufeff/, "")).document();
}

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

export function isRecord(value: unknown): value is Record<string, unknown> {
  return typeof value === "object" && value !== null && !Array.isArray(value) &&
    !ArrayBuffer.isView(value);
}
