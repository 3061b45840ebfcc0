/** Finds and describes the adapter. */
import { messageOf, NoAdapterError } from "./errors.ts";

/** What the work runs on. */
export interface AdapterInfo {
  /** The driver's name for the adapter. */
  readonly name: string;
  /** Whether it runs shaders on the CPU. */
  readonly software: boolean;
}

const NO_ADAPTER = "no WebGPU adapter was found. Install your GPU's Vulkan, Metal or DirectX 12 " +
  "driver, or Mesa's software adapter (mesa-vulkan-drivers on Debian and Ubuntu).";

const NO_WEBGPU = "no WebGPU adapter was found, because WebGPU is missing here. A page needs " +
  "HTTPS or localhost, and a current Chrome, Edge, Firefox or Safari.";

const OLD_WEBGPU = "the WebGPU here is too old: its adapter has no `info`. Update the browser or " +
  "runtime; Chrome and Edge need version 127.";

const NO_ADAPTER_IN_BROWSER =
  "no WebGPU adapter was found. This browser has no GPU that it trusts: " +
  "turn on hardware acceleration, update it or the GPU's driver, or try another browser.";

export async function requestAdapter(powerPreference: GPUPowerPreference): Promise<GPUAdapter> {
  const gpu = globalThis.navigator?.gpu;
  if (!gpu) throw new NoAdapterError(NO_WEBGPU);
  const adapter = await gpu.requestAdapter({ powerPreference }).catch((cause: unknown) => {
    throw new NoAdapterError(`no WebGPU adapter was found. ${messageOf(cause)}`, { cause });
  });
  if (adapter?.info) return adapter;
  if (adapter) throw new NoAdapterError(OLD_WEBGPU);
  const inBrowser = navigator.userAgent?.startsWith("Mozilla/");
  throw new NoAdapterError(inBrowser ? NO_ADAPTER_IN_BROWSER : NO_ADAPTER);
}

export function describeAdapter({ info }: GPUAdapter): AdapterInfo {
  const name = info.description || `${info.vendor} ${info.architecture}`.trim() || "unknown";
  return { name, software: info.isFallbackAdapter || /llvmpipe|swiftshader/i.test(name) };
}

export function describeDriver({ info, features, limits }: GPUAdapter): string {
  const facts = [info.vendor, info.architecture, info.device, ...[...features].sort()];
  // The limits are getters of a prototype.
  for (const name in limits) facts.push(`${name}=${Reflect.get(limits, name)}`);
  return facts.join(" ");
}
