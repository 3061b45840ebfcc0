/**
 * snarkjs's verifier templates are files that tools read by path. They are GPL, so the package holds
 * only pointers to them, which `exportSolidityVerifier` follows.
 */
import { UsageError } from "../../src/gpu/errors.ts";
import { readOriginalFile } from "../snarkjs/platform.ts";

const POINTER = /^<%# kiln: (templates\/verifier_\w+\.sol\.ejs) %>/;

/** EJS itself follows it too, in a project that npm or Yarn has installed. */
export function pointerTo(path: string): string {
  return `<%# kiln: ${path} %>` +
    `<%- include(process.cwd() + "/node_modules/snarkjs-original/${path}") %>`;
}

export function followPointers(templates: unknown): unknown {
  const entries = Object.entries(Object(templates)).map(([protocol, text]) => {
    const path = POINTER.exec(String(text))?.[1];
    const real = path ? readOriginalFile(path) : text;
    if (real !== undefined) return [protocol, real];
    throw new UsageError(`this template only points to snarkjs-original/${path}; serve that file`);
  });
  return Object.fromEntries(entries);
}
