/** Who may call the server. */
import { createHash, timingSafeEqual } from "node:crypto";
import { InputError } from "../../gpu/errors.ts";
import type { ServerConfig } from "../config.ts";
import { Refusal } from "../jobs/refusal.ts";

export const TOKEN_VARIABLE = "KILN_TOKEN";

type Exposure = Pick<ServerConfig, "host" | "allow_anonymous" | "cors_origins">;

/** Digests have one length, so not even the token's shows in the time that a comparison takes. */
function digestOf(text: string): Uint8Array {
  return createHash("sha256").update(text).digest();
}

export class Access {
  readonly #digest: Uint8Array | undefined;

  /** Throws an `InputError` if the server would be open to the network by accident. */
  constructor(private readonly exposure: Exposure, token = "") {
    const { host, allow_anonymous } = exposure;
    if (!/^[!-~]*$/.test(token.trim())) {
      throw new InputError(`${TOKEN_VARIABLE} may hold only printable ASCII, and no space`);
    }
    this.#digest = token.trim() ? digestOf(token.trim()) : undefined;
    if (this.secured || allow_anonymous || /^(localhost|::1|127(\.\d+){3})$/i.test(host)) return;
    throw new InputError(
      `host: anyone who can reach ${host} could use the server. ` +
        `Set ${TOKEN_VARIABLE}, or else allow_anonymous = true`,
    );
  }

  get secured(): boolean {
    return this.#digest !== undefined;
  }

  /** Whether the request comes from a page whose origin the server's file lists. */
  listsPage({ headers }: Request): boolean {
    return this.exposure.cors_origins.includes(headers.get("Origin") ?? "");
  }

  /** Throws a refusal. */
  check(request: Request): void {
    const { headers, method } = request;
    if (method === "OPTIONS" && headers.has("Access-Control-Request-Method")) {
      throw new Refusal(403, "this page's origin is not in cors_origins");
    }
    if (this.#digest) {
      const given = /^Bearer +(.*)$/i.exec(headers.get("Authorization") ?? "")?.[1] ?? "";
      if (timingSafeEqual(digestOf(given), this.#digest)) return;
      const challenge = { "WWW-Authenticate": "Bearer" };
      throw new Refusal(401, "send the token as Authorization: Bearer TOKEN", challenge);
    }
    // Any page in a browser on this machine can post to loopback, and says so with this header.
    if (headers.has("Origin") && !this.exposure.allow_anonymous && !this.listsPage(request)) {
      const needs = `cors_origins, ${TOKEN_VARIABLE} or allow_anonymous`;
      throw new Refusal(403, `web pages are served only with ${needs}`);
    }
  }
}
