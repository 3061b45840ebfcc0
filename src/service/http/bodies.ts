/** Reads request bodies within the limits on their size, their nesting and their time. */
import { maxWitnessBytes } from "../../groth16/formats/wtns.ts";
import type { WitnessSource } from "../../groth16/pipeline/calls.ts";
import { MAX_JSON_DEPTH, TOO_DEEP } from "../../io/exact_json.ts";
import { joinBytes } from "../../io/sources.ts";
import { decodeText } from "../../io/text.ts";
import type { ServedCircuit } from "../jobs/circuits.ts";
import type { ServerConfig } from "../config.ts";
import { Refusal } from "../jobs/refusal.ts";

type Limits = Pick<ServerConfig, "max_body_mib" | "body_seconds">;

export const WITNESS_TYPE = "application/octet-stream";

const MIB = 2 ** 20;

async function readBody(request: Request, maxBytes: number, seconds: number): Promise<Uint8Array> {
  const tooLarge = (): Refusal => new Refusal(413, `the body may have at most ${maxBytes} bytes`);
  if (Number(request.headers.get("Content-Length")) > maxBytes) throw tooLarge();
  const chunks: Uint8Array[] = [];
  const reader = request.body?.getReader();
  const start = performance.now();
  for (let size = 0; reader;) {
    const leftMs = start + 1000 * (seconds + size / MIB) - performance.now();
    const arrival = Promise.withResolvers<ReadableStreamReadResult<Uint8Array>>();
    const late = (): void => arrival.reject(new Refusal(408, "the body came too slowly"));
    const timer = setTimeout(late, leftMs);
    reader.read().then(
      arrival.resolve,
      () => arrival.reject(new Refusal(400, "the body was cut short")),
    );
    const { value } = await arrival.promise.finally(() => clearTimeout(timer));
    if (!value) break;
    if ((size += value.length) > maxBytes) throw tooLarge();
    chunks.push(value);
  }
  return joinBytes(chunks);
}

/** Far cheaper than parsing, which is left to a Worker. */
function requireShallow(text: string): void {
  for (let at = 0, depth = 0, quoted = false; at < text.length; at++) {
    const character = text[at];
    if (character === '"') quoted = !quoted;
    else if (quoted) at += Number(character === "\\");
    else if (character === "]" || character === "}") depth--;
    else if ((character === "[" || character === "{") && ++depth > MAX_JSON_DEPTH) {
      throw new Refusal(413, `the body is ${TOO_DEEP}`);
    }
  }
}

export async function readJsonText(request: Request, limits: Limits): Promise<string> {
  const text = decodeText(await readBody(request, limits.max_body_mib * MIB, limits.body_seconds));
  requireShallow(text);
  return text;
}

/** Anything that is not marked as a witness is taken for JSON, so that `curl -d` works. */
export async function readSource(
  request: Request,
  { name, wasm, header }: ServedCircuit,
  limits: Limits,
): Promise<WitnessSource> {
  if (request.headers.get("Content-Type")?.toLowerCase().startsWith(WITNESS_TYPE)) {
    const maxBytes = Math.max(limits.max_body_mib * MIB, maxWitnessBytes(header.variables));
    return { witness: await readBody(request, maxBytes, limits.body_seconds) };
  }
  const input = await readJsonText(request, limits);
  if (wasm) return { input };
  throw new Refusal(
    400,
    `${name} has no witness generator here; send a .wtns file as ${WITNESS_TYPE}`,
  );
}
