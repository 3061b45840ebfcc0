/**
 * Tools read snarkjs's verifier templates by path, and pass them to `exportSolidityVerifier`. Those
 * are GPL, so the MIT-only package has a placeholder at each path, and writes a contract of its own.
 */
import { UsageError } from "../../src/gpu/errors.ts";
import { announce } from "./platform.ts";

export const TEMPLATE_PATHS: readonly string[] = ["groth16", "plonk", "fflonk"]
  .map((protocol) => `templates/verifier_${protocol}.sol.ejs`);

const ADVICE = "use kiln-snarkjs-hybrid.tgz to have a template rendered";

/** A tool that renders it with EJS gets an error, and not an empty contract. */
export const PLACEHOLDER: string = `<% throw new Error("Kiln stands in for snarkjs here, and has ` +
  `no template: call zKey.exportSolidityVerifier, or ${ADVICE}") %>\n`;

/**
 * Kiln's contract can take the place of a copy of snarkjs's template, but not of any other. The
 * copy is ignored with a warning.
 */
export function requireReplaceable(template: string | undefined): void {
  if (!template || String(template) === PLACEHOLDER) return;
  if (!/\bcontract Groth16Verifier\b/.test(template)) {
    throw new UsageError(`Kiln writes its own contract; leave the template out, or ${ADVICE}`);
  }
  announce(`kiln: this contract is Kiln's own, and not from the template given; ${ADVICE}`);
}
