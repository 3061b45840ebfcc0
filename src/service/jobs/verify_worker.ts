/** Verifies for the server, whose own thread must stay free to refuse and to answer quickly. */
import { InputError } from "../../gpu/errors.ts";
import { Verifier } from "../../groth16/verify/verify.ts";
import { isRecord, parseExactJson } from "../../io/exact_json.ts";
import { serveCalls } from "../../runtime/scheduler/serve.ts";

const calls = {
  async findFault({ key, text }: { key: unknown; text: string }): Promise<string | undefined> {
    const body = parseExactJson(text);
    if (!isRecord(body)) throw new InputError('expected {"proof": …, "publicSignals": […]}');
    // A recent key is recognised by its contents, and not prepared again.
    return await new Verifier(key).findFault(
      { name: "publicSignals", json: body.publicSignals },
      { name: "proof", json: body.proof },
    );
  },
};

export type VerifyCalls = typeof calls;

serveCalls(calls);
