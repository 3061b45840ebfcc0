import type { JSX } from "./preact.ts";

export async function hasWebGpu(): Promise<boolean> {
  const adapter = await navigator.gpu?.requestAdapter().catch(() => null);
  // Chrome 113 to 126 gives an adapter, but one without the `info` that Kiln reads.
  return !!adapter?.info;
}

export function NoGpu(): JSX.Element {
  return (
    <p class="notice" role="alert">
      <strong>This browser offers no WebGPU that Kiln can run on.</strong> {isSecureContext
        ? "Check that graphics acceleration is on in its settings. On Linux, WebGPU itself may be " +
          "off: see chrome://flags/#enable-unsafe-webgpu, or dom.webgpu.enabled in about:config."
        : "The page must be opened over HTTPS or from localhost."}{" "}
      It works in Chrome or Edge 127 or later, Safari 26, and Firefox 141 on Windows and 147 on Macs
      with Apple silicon.
    </p>
  );
}
