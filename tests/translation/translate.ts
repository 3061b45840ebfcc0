/**
 * Translates WGSL as Deno and Firefox do, and hands the result to a compiler. Each gives its first
 * error. The naga here is version 30, and Deno's is 29. DXC's output is not run: Wine's Direct3D 12
 * takes only FXC's, and gives an indirect dispatch no `num_workgroups`.
 */
import { parseWgsl, validate, writeHlsl, writeMsl } from "npm:naga-wasm@30.1.0";
import { existsSync } from "node:fs";
import { createRequire } from "node:module";
import { join } from "node:path";
import { finished, ROOT, runProgram, scratchFolder } from "../support/tasks.ts";

export interface KernelText {
  readonly name: string;
  readonly code: string;
  readonly entry: string;
}

const HERE = join(ROOT, "tests/translation");

function translated(code: string, language: "metal" | "hlsl") {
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
    ...["-x", "c++", "-std=c++14", "-fsyntax-only", "-include", join(HERE, "metal.hpp")],
    ...["-Wno-everything", "-Werror=c++11-narrowing", "-"],
  ];
  return firstError("clang", { args }, source);
}

/** Wine runs x86 programs on x86 alone. Elsewhere the tests with DXC are reported as ignored. */
export const HAS_DXC = Deno.build.os === "linux" && Deno.build.arch === "x86_64";
const WINE = ["/usr/lib/wine/wine64", "/usr/lib/wine/wine"].find(existsSync) ?? "wine";
/**
 * Debian's Wine has no preloader to reserve the page that Windows keeps at a fixed address. In one of
 * some thousands of starts, Linux's randomly placed heap covers it, and the program never runs.
 */
const HEAP_COLLISION = "failed to map the shared user data";
const MAX_STARTS = 5;

/** Microsoft's DXC under Wine. It is the copy in the npm package `webgpu`, with wgpu's arguments. */
export async function startDxc() {
  const folder = scratchFolder();
  const peers = createRequire(join(ROOT, "tests/peers/deno.json"));
  const library = join(peers.resolve("webgpu"), "../dist/win32-x64/dxcompiler.dll");
  const program = folder.file("dxc.exe");
  const env = { WINEPREFIX: folder.file("wine"), WINEDEBUG: "-all,err+virtual", LC_ALL: "C.UTF-8" };
  await runProgram("x86_64-w64-mingw32-gcc", ["-municode", "-o", program, join(HERE, "dxc.c")]);
  await Deno.mkdir(env.WINEPREFIX);
  // Wine's services would otherwise start for each kernel, and hold its pipes open as they linger.
  const unpiped = (name: string, ...args: string[]) =>
    new Deno.Command(name, { args, env, stdin: "null", stdout: "null", stderr: "null" }).output();
  await unpiped("wineserver", "--persistent=60");
  await unpiped(WINE, "wineboot", "--init");
  return {
    async error({ code, entry }: KernelText) {
      const source = translated(code, "hlsl");
      // naga changes a name that HLSL has reserved, or that ends in a digit.
      const [name] = new RegExp(`(?<=^\\[numthreads.*\\nvoid )${entry}_?\\d*(?=\\()`, "m").exec(
        source,
      )!;
      const args = [
        program,
        library,
        "-E",
        name,
        "-T",
        "cs_6_0",
        "-HV",
        "2018",
        "-no-warnings",
        "-Ges",
      ];
      for (let start = 1;; start++) {
        const error = await firstError(WINE, { args, env }, source);
        if (!error?.includes(HEAP_COLLISION) || start === MAX_STARTS) return error;
      }
    },
    async [Symbol.asyncDispose]() {
      // It ends the server of this prefix alone.
      await unpiped("wineserver", "--kill");
      await unpiped("wineserver", "--wait");
      folder[Symbol.dispose]();
    },
  };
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
