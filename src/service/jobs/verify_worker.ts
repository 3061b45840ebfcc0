/** Verifies for the server, whose own thread must stay free to refuse and to answer quickly. */
import { InputError } from "../../gpu/errors.ts";
import { Verifier } from "../../groth16/verify/verify.ts";
import { isRecord, parseExactJson } from "../../io/exact_json.ts";
import { serveCalls } from "../../runtime/scheduler/serve.ts";

const verifiers = new Map<string, Verifier>();

const calls = {
  async findFault({ name, text }: { name: string; text: string }): Promise<string | undefined> {
    const body = parseExactJson(text);
    if (!isRecord(body)) throw new InputError('expected {"proof": …, "publicSignals": […]}');
    if (!verifiers.has(name)) verifiers.set(name, new Verifier(await host("readKey", name)));
    return await verifiers.get(name)!.findFault(
      { name: "publicSignals", json: body.publicSignals },
      { name: "proof", json: body.proof },
    );
  },
};

export type VerifyCalls = typeof calls;

const host = serveCalls<{ readKey(name: string): unknown }>(calls);
