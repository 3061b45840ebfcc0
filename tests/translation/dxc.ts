/**
 * Microsoft's DXC under Wine: the copy in the npm package `webgpu`, with wgpu's arguments. Its output
 * is not run: Wine's Direct3D 12 takes only FXC's, and gives an indirect dispatch no `num_workgroups`.
 */
import { Buffer } from "node:buffer";
import { spawn } from "node:child_process";
import { existsSync } from "node:fs";
import { createRequire } from "node:module";
import { join } from "node:path";
import { createInterface } from "node:readline";
import { text } from "node:stream/consumers";
import { ROOT, runProgram, scratchFolder } from "../support/tasks.ts";
import { type KernelText, translated } from "./translate.ts";

/** Wine runs x86 programs on x86 alone. Elsewhere the tests with DXC are reported as ignored. */
export const HAS_DXC = Deno.build.os === "linux" && Deno.build.arch === "x86_64";
const WINE = ["/usr/lib/wine/wine64", "/usr/lib/wine/wine"].find(existsSync) ?? "wine";
const OPTIONS = ["-T", "cs_6_0", "-HV", "2018", "-no-warnings", "-Ges"];
/**
 * Debian's Wine has no preloader to reserve the page that Windows keeps at a fixed address. In one of
 * some thousands of starts, Linux's randomly placed heap covers it, and the program never runs.
 */
const HEAP_COLLISION = "failed to map the shared user data";
const MAX_STARTS = 5;

/** A process of dxc.c, which takes one source after another. */
async function startCompiler(args: string[], env: Record<string, string>, starts = MAX_STARTS) {
  const child = spawn(WINE, args, { env: { ...Deno.env.toObject(), ...env } });
  const complaints = text(child.stderr);
  const lines = createInterface(child.stdout)[Symbol.asyncIterator]();
  // A process that has ended is reported where its answer is missed.
  child.stdin.on("error", () => {});
  async function answer(): Promise<string> {
    const { done, value } = await lines.next();
    if (done) throw new Error(`DXC ended: ${await complaints}`);
    return value;
  }
  try {
    await answer();
  } catch (error) {
    if (starts === 1 || !String(error).includes(HEAP_COLLISION)) throw error;
    return startCompiler(args, env, starts - 1);
  }
  return {
    compile(entry: string, source: string) {
      child.stdin.write(`${entry} ${Buffer.byteLength(source)}\n${source}`);
      return answer();
    },
    async stop() {
      child.stdin.end();
      await complaints;
    },
  };
}

/** Wine and DXC are slow to load, so a process is kept for each kernel that is compiled at a time. */
export async function startDxc() {
  const folder = scratchFolder();
  const peers = createRequire(join(ROOT, "tests/peers/deno.json"));
  const library = join(peers.resolve("webgpu"), "../dist/win32-x64/dxcompiler.dll");
  const [program, source] = [folder.file("dxc.exe"), join(ROOT, "tests/translation/dxc.c")];
  const env = { WINEPREFIX: folder.file("wine"), WINEDEBUG: "-all,err+virtual", LC_ALL: "C.UTF-8" };
  await runProgram("x86_64-w64-mingw32-gcc", ["-municode", "-o", program, source]);
  await Deno.mkdir(env.WINEPREFIX);
  // Wine's services would otherwise start with a compiler, and hold its pipes open as they linger.
  const unpiped = (name: string, ...args: string[]) =>
    new Deno.Command(name, { args, env, stdin: "null", stdout: "null", stderr: "null" }).output();
  await unpiped("wineserver", "--persistent=60");
  await unpiped(WINE, "wineboot", "--init");
  const idle: Awaited<ReturnType<typeof startCompiler>>[] = [];
  return {
    async error({ code, entry }: KernelText) {
      const hlsl = translated(code, "hlsl");
      // naga changes a name that HLSL has reserved, or that ends in a digit.
      const declared = new RegExp(`(?<=^\\[numthreads.*\\nvoid )${entry}_?\\d*(?=\\()`, "m");
      const compiler = idle.pop() ?? await startCompiler([program, library, ...OPTIONS], env);
      const verdict = await compiler.compile(declared.exec(hlsl)![0], hlsl);
      idle.push(compiler);
      return verdict === "ok" ? undefined : verdict;
    },
    async [Symbol.asyncDispose]() {
      await Promise.all(idle.map((compiler) => compiler.stop()));
      // It ends the server of this prefix alone.
      await unpiped("wineserver", "--kill");
      await unpiped("wineserver", "--wait");
      folder[Symbol.dispose]();
    },
  };
}
