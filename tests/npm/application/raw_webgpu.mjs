// What a program sees of `gpu.device`. A worker thread's must answer as Dawn's own does.

const CODE = `
  @group(0) @binding(0) var<storage, read_write> words: array<u32>;
  @group(0) @binding(1) var image: texture_2d<u32>;
  @compute @workgroup_size(1) fn main(@builtin(global_invocation_id) id: vec3u) {
    words[id.x] += textureLoad(image, vec2(id.x, 0), 0).x;
  }`;

/** The class and name of what is thrown, since the wording is each side's own. */
async function failureOf(action) {
  try {
    await action();
  } catch (error) {
    return [error.constructor.name, error.name, error instanceof DOMException, error.reason];
  }
}

const attributes = (object, names) => names.split(" ").map((name) => object[name]);

async function computed(device, staging) {
  const { STORAGE, COPY_SRC, COPY_DST } = GPUBufferUsage;
  const usage = STORAGE | COPY_SRC | COPY_DST;
  const words = device.createBuffer({ size: 32, usage, mappedAtCreation: true, label: "words" });
  const first = new Uint32Array(words.getMappedRange(8, 8)).fill(100);
  const states = [words.mapState, (words.unmap(), words.mapState), first.length];
  const data = Uint32Array.of(1, 2, 3, 4);
  device.queue.writeBuffer(words, 16, data, 1, 2);
  device.queue.writeBuffer(words, 24, data.buffer, 12);

  const upload = device.createBuffer({ size: 16, usage: GPUBufferUsage.MAP_WRITE | COPY_SRC });
  await upload.mapAsync(GPUMapMode.WRITE, 8);
  new Uint32Array(upload.getMappedRange(8)).set([7, 8]);
  upload.unmap();

  const image = device.createTexture({
    size: [4],
    format: "r32uint",
    usage: GPUTextureUsage.TEXTURE_BINDING | GPUTextureUsage.COPY_DST,
  });
  device.queue.writeTexture({ texture: image }, data, {}, { width: 4 });
  data.fill(0);
  const compute = { module: device.createShaderModule({ code: CODE }) };
  const pipeline = await device.createComputePipelineAsync({ layout: "auto", compute, label: "p" });
  const entries = [
    { binding: 0, resource: { buffer: words } },
    { binding: 1, resource: image.createView() },
  ];
  const encoder = device.createCommandEncoder();
  encoder.copyBufferToBuffer(upload, 8, words, 0, 8);
  const pass = encoder.beginComputePass();
  pass.setPipeline(pipeline);
  const group = device.createBindGroup({ layout: pipeline.getBindGroupLayout(0), entries });
  pass.setBindGroup(0, group, new Uint32Array(2), 1, 0);
  pass.dispatchWorkgroups(4);
  pass.end();
  encoder.copyBufferToBuffer(words, 0, staging, 0, 32);
  const commands = encoder.finish();
  device.queue.submit([commands]);
  const mapping = staging.mapAsync(GPUMapMode.READ);
  states.push(staging.mapState, (await mapping, staging.mapState));
  image.label = "renamed";
  return {
    states,
    words: [...new Uint32Array(staging.getMappedRange())],
    buffer: [words instanceof GPUBuffer, ...attributes(words, "size usage label")],
    texture: attributes(image, "width height depthOrArrayLayers mipLevelCount format label"),
    classes: [pass, commands, group, pipeline].map((each) => each.constructor.name + each.label),
  };
}

/** Longer than one of a thread's messages. */
async function longWrite(device) {
  const data = new Uint32Array(600_000).map((_, i) => i);
  const usage = GPUBufferUsage.MAP_READ | GPUBufferUsage.COPY_DST;
  const buffer = device.createBuffer({ size: data.byteLength + 8, usage });
  device.queue.writeBuffer(buffer, 8, data, 1);
  data.fill(0);
  await buffer.mapAsync(GPUMapMode.READ);
  return new Uint32Array(buffer.getMappedRange()).reduce((hash, word) => hash * 31 + word | 0);
}

async function refused(device, staging) {
  const failures = [await failureOf(() => staging.getMappedRange(8, 8))];
  staging.unmap();
  device.pushErrorScope("validation");
  const module = device.createShaderModule({ code: "\nnonsense" });
  const actions = [
    () => staging.getMappedRange(),
    () => staging.mapAsync(GPUMapMode.WRITE),
    () => Promise.all([staging.mapAsync(GPUMapMode.READ), staging.unmap()]),
    () => device.queue.writeBuffer(staging, 0, new Uint8Array(4), 8),
    () => device.createBuffer({ size: 3, usage: GPUBufferUsage.COPY_SRC, mappedAtCreation: true }),
    () => device.createComputePipelineAsync({ layout: "auto", compute: { module } }),
  ];
  for (const action of actions) failures.push(await failureOf(action));
  const error = await device.popErrorScope();
  failures.push(await failureOf(() => device.popErrorScope()));

  // Dawn throws at once, and a thread hears of it from its scope.
  device.pushErrorScope("validation");
  const [thrown, caught] = [
    await failureOf(() => device.createSampler({ magFilter: "none" })),
    await device.popErrorScope(),
  ];
  const uncaptured = await new Promise((resolve) => {
    device.addEventListener("uncapturederror", (event) => {
      event.preventDefault();
      resolve(event.error.message);
    });
    device.createBuffer({ size: 4, usage: 0 });
    device.queue.onSubmittedWorkDone();
  });
  return {
    failures,
    error: [error instanceof GPUValidationError, error instanceof GPUError, error.message],
    compiling: attributes((await module.getCompilationInfo()).messages[0], "type lineNum message"),
    noticed: Boolean(thrown ?? caught),
    uncaptured,
  };
}

export async function rawAnswers({ device, adapter, driver }) {
  const usage = GPUBufferUsage.MAP_READ | GPUBufferUsage.COPY_DST;
  const staging = device.createBuffer({ size: 32, usage });
  return {
    about: [adapter, driver, [...device.features].sort(), device.limits.maxBufferSize],
    computed: await computed(device, staging),
    longWrite: await longWrite(device),
    refused: await refused(device, staging),
  };
}
