/**
 * Translates WGSL as Deno and Firefox do, and hands the result to a compiler. Each gives its first
 * error. The naga here is version 30, and Deno's is 29.
 */
import { parseWgsl, validate, writeHlsl, writeMsl } from "npm:naga-wasm@30.1.0";
import { join } from "node:path";
import { finished, ROOT } from "../support/tasks.ts";

export interface KernelText {
  readonly name: string;
  readonly code: string;
  readonly entry: string;
}

const METAL_HEADER = join(ROOT, "tests/translation/metal.hpp");

export function translated(code: string, language: "metal" | "hlsl") {
  using module = parseWgsl(code);
  using info = validate(module);
  return language === "metal"
    ? writeMsl(module, info, { langVersion: [3, 0] })
    : writeHlsl(module, info, { shaderModel: "6_0" });
}

async function firstError(program: string, options: Deno.CommandOptions, input: string) {
  const piped = { stdin: "piped", stdout: "piped", stderr: "piped" } as const;
  const child = new Deno.Command(program, { ...options, ...piped }).spawn();
  const [{ code, stdout, stderr }] = await Promise.all([
    finished(child),
    new Blob([input]).stream().pipeTo(child.stdin).catch(() => {}),
  ]);
  const said = stdout + stderr;
  return code === 0 ? undefined : /error: (.*)/.exec(said)?.[1] ?? `status ${code}: ${said}`;
}

/** Apple's compiler runs only on its own systems, so clang checks the types in its place. */
export function metalError({ code }: KernelText) {
  const source = translated(code, "metal")
    .replace(/^#include .*/gm, "")
    // Metal has no double.
    .replace(/\b\d+(\.\d+(e-?\d+)?|e-?\d+)\b/g, "$&f");
  const args = [
    ...["-x", "c++", "-std=c++14", "-fsyntax-only", "-include", METAL_HEADER],
    ...["-Wno-everything", "-Werror=c++11-narrowing", "-"],
  ];
  return firstError("clang", { args }, source);
}

/** The errors of the kernels that differ, each with its kernel's name. A process runs on each core. */
export async function errorsIn(
  kernels: readonly KernelText[],
  errorOf: (kernel: KernelText) => Promise<string | undefined>,
) {
  const left = new Map(kernels.map((kernel) => [kernel.entry + kernel.code, kernel])).values();
  const errors: string[] = [];
  await Promise.all(Array.from({ length: navigator.hardwareConcurrency }, async () => {
    for (const kernel of left) {
      const error = await errorOf(kernel);
      if (error) errors.push(`${kernel.name}: ${error}`);
    }
  }));
  return errors;
}
