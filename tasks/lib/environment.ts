/** What reaches a command from outside: variables and signals. */
import { delimiter, join } from "node:path";
import { tell } from "./terminal.ts";

function mayUse(name: string): boolean {
  return Deno.permissions.querySync({ name: "env", variable: name }).state === "granted";
}

/** An environment variable, if it may be read. A command never prompts for the permission. */
export function variable(name: string): string | undefined {
  return mayUse(name) ? Deno.env.get(name) : undefined;
}

/**
 * Mesa looks for a Wayland display, and complains on standard error if XDG_RUNTIME_DIR is unset. It
 * does not need that variable for a display with an absolute path. Making up a runtime directory
 * instead would crash the builds that keep their device memory in a file there.
 */
export function quietenMesa(): void {
  const names = ["XDG_RUNTIME_DIR", "WAYLAND_DISPLAY"];
  if (Deno.build.os === "linux" && names.every((name) => mayUse(name) && !Deno.env.get(name))) {
    Deno.env.set("WAYLAND_DISPLAY", "/nonexistent");
  }
}

const DX12_COMPILER = "DENO_WEBGPU_DX12_COMPILER";

export const DXC_ADVICE = "FXC refuses some kernels and takes many minutes over others. " +
  "Start with node tasks/bootstrap.mjs, or put dxcompiler.dll on the PATH";

/** Whether Direct3D 12 would get its shaders from FXC, the old compiler that comes with Windows. */
export function wouldUseFxc(): boolean {
  return Deno.build.os === "windows" && (variable(DX12_COMPILER) || "fxc").toLowerCase() === "fxc";
}

function exists(path: string): boolean {
  try {
    return Deno.statSync(path).isFile;
  } catch {
    return false;
  }
}

/** Deno takes FXC unless it is told otherwise before its first adapter. */
export function preferDxc(): void {
  if (Deno.build.os !== "windows" || !mayUse(DX12_COMPILER) || variable(DX12_COMPILER)) return;
  const folders = variable("PATH")?.split(delimiter) ?? [];
  if (folders.some((folder) => exists(join(folder, "dxcompiler.dll")))) {
    Deno.env.set(DX12_COMPILER, "dynamicdxc");
  }
}

/** The status of a process that each signal ended, by shell convention. */
const STATUSES = { SIGINT: 130, SIGTERM: 143 } as const;

type StopSignal = keyof typeof STATUSES;

function stopSignals(): StopSignal[] {
  return Deno.build.os === "windows" ? ["SIGINT"] : ["SIGINT", "SIGTERM"];
}

// `deno task` passes on the signal that the terminal has already sent to the whole group.
const ECHO_MS = 500;

/** While held, the first Ctrl-C or SIGTERM aborts the signal and the second ends the process. */
export function catchInterrupt(
  names: readonly StopSignal[] = stopSignals(),
): { signal: AbortSignal } & Disposable {
  const controller = new AbortController();
  const listeners = new DisposableStack();
  let firstAt: number | undefined;
  for (const name of names) {
    const onSignal = (): void => {
      if (firstAt === undefined) {
        firstAt = performance.now();
        controller.abort();
        const again = name === "SIGINT" ? "Press Ctrl-C" : "Send SIGTERM";
        tell(`Stopping. ${again} again to quit without results.`);
      } else if (performance.now() - firstAt > ECHO_MS) Deno.exit(STATUSES[name]);
    };
    Deno.addSignalListener(name, onSignal);
    listeners.defer(() => Deno.removeSignalListener(name, onSignal));
  }
  return { signal: controller.signal, [Symbol.dispose]: (): void => listeners.dispose() };
}

/** The same for a service, which finishes its jobs however often it is sent SIGTERM. */
export function catchStop(): { signal: AbortSignal } & Disposable {
  const interrupt = catchInterrupt(["SIGINT"]);
  const terminate = new AbortController();
  if (Deno.build.os !== "windows") Deno.addSignalListener("SIGTERM", () => terminate.abort());
  return { ...interrupt, signal: AbortSignal.any([interrupt.signal, terminate.signal]) };
}
