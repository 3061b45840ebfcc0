/**
 * The weights file: a line with the format's name and version, then the little-endian 16-bit
 * weights, gzipped and in base64. It is text because only text can be imported everywhere.
 */
import { bytesOf } from "../../gpu/buffer.ts";
import { InputError } from "../../gpu/errors.ts";
import { WEIGHT_COUNT } from "./shapes.ts";

const FORMAT = "kiln-othello-weights";
const VERSION = 1;
const HEADER = new RegExp(`^\\s*${FORMAT}[ \\t]+(\\d{1,9})\\s`);
/** Above the size of weights that do not compress at all, saved as UTF-16. */
export const MAX_WEIGHTS_BYTES = 16 << 20;

export async function encodeWeights(weights: Int16Array): Promise<string> {
  const zipped = new Blob([bytesOf(weights)]).stream().pipeThrough(new CompressionStream("gzip"));
  // `toBase64` is too new for Node.
  const bytes = new Uint8Array(await new Response(zipped).arrayBuffer());
  const base64 = btoa(Array.from(bytes, (byte) => String.fromCharCode(byte)).join(""));
  return `${FORMAT} ${VERSION}\n${base64.replace(/.{1,4096}/g, "$&\n")}`;
}

/** Fills `target` exactly or throws, without ever holding more than fits. */
async function unzipInto(target: Uint8Array, zipped: Uint8Array<ArrayBuffer>): Promise<void> {
  let filled = 0;
  const unzipped = new Blob([zipped]).stream().pipeThrough(new DecompressionStream("gzip"));
  await unzipped.pipeTo(
    new WritableStream({
      write(chunk: Uint8Array): void {
        target.set(chunk, filled);
        filled += chunk.length;
      },
    }),
  );
  if (filled < target.length) throw new RangeError("too few weights");
}

export async function decodeWeights(text: string): Promise<Int16Array<ArrayBuffer>> {
  if (text.length > MAX_WEIGHTS_BYTES) {
    throw new InputError(`weights take at most ${MAX_WEIGHTS_BYTES} bytes, found ${text.length}`);
  }
  const header = HEADER.exec(text);
  if (!header) throw new InputError(`not a weights file: it must start with "${FORMAT}"`);
  if (Number(header[1]) !== VERSION) {
    throw new InputError(`expected weights of version ${VERSION}, found version ${header[1]}`);
  }
  const weights = new Int16Array(WEIGHT_COUNT);
  try {
    await unzipInto(bytesOf(weights), Uint8Array.fromBase64(text.slice(header[0].length)));
  } catch (cause) {
    throw new InputError("the weights are damaged or cut short", { cause });
  }
  return weights;
}
