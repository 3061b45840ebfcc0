import { InputError } from "../gpu/errors.ts";

function detectEncoding([first, second]: Uint8Array): string {
  if (first === 0xff && second === 0xfe) return "utf-16le";
  if (first === 0xfe && second === 0xff) return "utf-16be";
  // Every text format here starts with an ASCII character, so a zero beside it means UTF-16.
  if (first > 0 && second === 0) return "utf-16le";
  if (first === 0 && second > 0) return "utf-16be";
  return "utf-8";
}

/** Decodes UTF-8 or UTF-16, with or without a byte-order mark, and makes every line end in `\n`. */
export function decodeText(bytes: Uint8Array): string {
  const encoding = detectEncoding(bytes);
  try {
    return new TextDecoder(encoding, { fatal: true }).decode(bytes).replace(/\r\n?/g, "\n");
  } catch {
    const [valid] = new TextDecoder(encoding).decode(bytes).split("\ufffd", 1);
    const line = valid.split("\n").length;
    throw new InputError(`line ${line} is not ${encoding.toUpperCase()} text; save it as UTF-8`);
  }
}
