/** `doctor --game`: a game's rules on this device, and for each of the other back ends. */
import { composeGame, tryGame } from "../../src/doctor/check_game.ts";
import { KilnError } from "../../src/gpu/errors.ts";
import { BACK_ENDS, type Fault, faultsIn } from "../../src/gpu/portability/faults.ts";
import type { ComposedShader } from "../../src/gpu/shader.ts";
import { loadGame } from "../../src/workloads/game_key.ts";
import { files } from "../../src/workloads/host/files.ts";
import { DAWN_VERSION } from "../lib/dawn.ts";
import { openGpu } from "../lib/device.ts";
import { print, printJson, ProgressDisplay } from "../lib/terminal.ts";
import { askDeno } from "./programs.ts";

const DAWN = `npm:webgpu@${DAWN_VERSION}`;

interface Verdict {
  readonly name: string;
  readonly ok: boolean;
  /** What the check consisted of. */
  readonly method: string;
  readonly faults: readonly string[];
}

/** Tint's errors, or why it did not run. */
export async function askTint({ code, origins }: ComposedShader): Promise<Fault[] | string> {
  const permissions = ["--allow-ffi", "--allow-read", "--allow-env", "--allow-sys"];
  const script = new URL("./tint_main.ts", import.meta.url);
  const { ok, text } = await askDeno([...permissions, script, DAWN], { input: code });
  if (!ok) return /^(?:error: )?(.*)/.exec(text)![1];
  const errors: { line: number; message: string }[] = JSON.parse(text);
  return errors.map(({ line, message }) => ({
    backEnds: ["Chromium"],
    origin: origins[line - 1] ?? origins[0],
    problem: message.split("\n")[0],
  }));
}

async function otherBackEnds(shader: ComposedShader): Promise<Verdict[]> {
  const known = faultsIn(shader);
  const tint = await askTint(shader);
  const isNew = ({ origin }: Fault): boolean =>
    !known.some((fault) => fault.origin === origin && fault.backEnds.includes("Chromium"));
  const all = [...known, ...typeof tint === "string" ? [] : tint.filter(isNew)];
  const lines = shader.written!;
  return BACK_ENDS.map((name) => {
    const faults = all.filter(({ backEnds }) => backEnds.includes(name)).map((
      { origin, problem },
    ) => `${origin}: ${problem}\n  ${lines[shader.origins.indexOf(origin)].trim().slice(0, 200)}`);
    const method = name !== "Chromium"
      ? "read for known faults"
      : typeof tint === "string"
      ? `only read for known faults, as Tint did not run: ${tint}`
      : "compiled by Tint";
    return { name, ok: faults.length === 0, method, faults };
  });
}

export async function examineGame(name: string, { json }: { json: boolean }): Promise<number> {
  const game = await loadGame(name, files);
  const shader = composeGame(game);
  using gpu = await openGpu();
  using progress = new ProgressDisplay();
  progress.status("searching on this device");
  const faults = await tryGame(gpu, game).then(() => [], (error: unknown) => {
    if (error instanceof KilnError) return [error.message];
    throw error;
  });
  progress.status(`asking Chromium's compiler, from ${DAWN}`);
  const checks = [
    {
      name: "This device",
      ok: faults.length === 0,
      method: `searched on ${gpu.adapter.name}`,
      faults,
    },
    ...await otherBackEnds(shader),
  ];
  progress[Symbol.dispose]();
  const ok = checks.every((check) => check.ok);
  if (json) printJson({ adapter: gpu.adapter.name, game: game.shader.name, checks, ok });
  for (const { name, ok, method, faults } of json ? [] : checks) {
    print(`${ok ? "ok     " : "FAILED "} ${name} (${method})`);
    for (const fault of faults) print(fault.replace(/^/gm, "          "));
  }
  return ok ? 0 : 1;
}
