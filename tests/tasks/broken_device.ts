/** Preloaded into a task to break WebGPU in the way that KILN_TEST_FAULT names. */
const fault = Deno.env.get("KILN_TEST_FAULT");

if (fault === "no adapter") {
  navigator.gpu.requestAdapter = () => Promise.resolve(null);
} else {
  const { requestAdapter } = navigator.gpu;
  navigator.gpu.requestAdapter = async (options) => {
    const adapter = (await requestAdapter.call(navigator.gpu, options))!;
    const { requestDevice } = adapter;
    adapter.requestDevice = async (descriptor) => {
      const device = await requestDevice.call(adapter, descriptor);
      if (fault === "out of memory") refuseMemory(device);
      else loseAtReadback(device, fault === "late device loss" ? 40 : 1);
      return device;
    };
    return adapter;
  };
}

function loseAtReadback(device: GPUDevice, left: number) {
  const { createBuffer } = device;
  device.createBuffer = (descriptor) => {
    const buffer = createBuffer.call(device, descriptor);
    const { mapAsync } = buffer;
    buffer.mapAsync = (...range) => {
      if (--left === 0) device.destroy();
      return mapAsync.apply(buffer, range);
    };
    return buffer;
  };
}

/** As a driver does: the buffer comes back unusable, and the innermost scope for it hears why. */
function refuseMemory(device: GPUDevice) {
  const { createBuffer, pushErrorScope, popErrorScope } = device;
  const scopes: { filter: GPUErrorFilter; refused?: boolean }[] = [];
  device.pushErrorScope = (
    filter,
  ) => (scopes.push({ filter }), pushErrorScope.call(device, filter));
  device.popErrorScope = async () => {
    const { refused } = scopes.pop()!;
    const error = await popErrorScope.call(device);
    return refused ? { message: "not enough memory left" } as GPUError : error;
  };
  device.createBuffer = (descriptor) => {
    const buffer = createBuffer.call(device, descriptor);
    buffer.destroy();
    scopes.findLast(({ filter }) => filter === "out-of-memory")!.refused = true;
    return buffer;
  };
}

// A preload does not reach Workers, and the proving pipeline keeps its device in one.
globalThis.Worker = class extends Worker {
  constructor(url: string | URL, options?: WorkerOptions) {
    const code = [import.meta.url, url].map((each) => `import ${JSON.stringify(each)};`).join("");
    super(`data:text/javascript,${encodeURIComponent(code)}`, options);
  }
};

// Nor does it reach the process in which a queue worker keeps its device.
Object.defineProperty(Deno, "Command", {
  value: new Proxy(Deno.Command, {
    construct(Command, [program, options]) {
      if (!options.args.at(-1)?.endsWith("device_main.ts")) return new Command(program, options);
      const args = options.args.toSpliced(1, 0, "--allow-all", "--preload", import.meta.url);
      return new Command(program, { ...options, args });
    },
  }),
});
