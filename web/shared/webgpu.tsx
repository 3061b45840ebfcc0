import type { JSX } from "./preact.ts";

export async function hasWebGpu(): Promise<boolean> {
  const adapter = await navigator.gpu?.requestAdapter().catch(() => null);
  // Chrome 113 to 126 gives an adapter, but one without the `info` that Kiln reads.
  return !!adapter?.info;
}

/** A current browser with WebGPU off looks just like an old one, so the settings come first. */
export function NoGpu(): JSX.Element {
  if (!isSecureContext) {
    return (
      <p class="notice" role="alert">
        <strong>WebGPU is off for this address.</strong> Open the page over HTTPS or from localhost.
      </p>
    );
  }
  return (
    <div class="notice" role="alert">
      <p>
        <strong>This browser offers no WebGPU that Kiln can run on.</strong>{" "}
        Check that graphics acceleration is on in its settings.
      </p>
      <details>
        <summary>What else to check</summary>
        <p>
          WebGPU itself may be off, as it often is on Linux: see
          chrome://flags/#enable-unsafe-webgpu, or dom.webgpu.enabled in about:config. chrome://gpu
          and about:support say why.
        </p>
        <p>
          Kiln runs in Chrome and Edge from 127, Safari from 26, and Firefox from 141 on Windows and
          147 on Macs with Apple silicon.
        </p>
      </details>
    </div>
  );
}
