import { assert, assertEquals, assertRejects, assertThrows } from "@std/assert";
import {
  Arena,
  DeviceLostError,
  GpuError,
  Graph,
  OutOfMemoryError,
  ShaderError,
} from "../../mod.ts";
import { compose } from "../../src/gpu/shader.ts";
import { defineStruct } from "../../src/gpu/struct.ts";
import { kernelTest, openTestGpu, testGpu } from "../support/gpu.ts";

const MAIN = "@compute @workgroup_size(1) fn main() {}";

kernelTest(
  "a shader error names the original file, its line and the chain of includes",
  async () => {
    const gpu = await testGpu();
    const inner = { name: "inner.wgsl", code: "// one\n// two\nconst bad: u32 = 1.5;" };
    const middle = { name: "middle.wgsl", code: '\n#include "inner.wgsl"', includes: [inner] };
    const outer = {
      name: "outer.wgsl",
      code: `#include "middle.wgsl"\n${MAIN}`,
      includes: [middle],
    };
    const chain = "inner.wgsl:3, included from middle.wgsl:2, included from outer.wgsl:1";
    await assertRejects(() => gpu.compile(outer), ShaderError, chain);
    await assertRejects(
      () => gpu.compile({ name: "a", code: MAIN }, { entry: "other" }),
      ShaderError,
    );
  },
);

kernelTest("an include is inserted once; a missing or ambiguous one is refused", () => {
  const part = { name: "part", code: "const A = 1;" };
  const twice = { name: "root", code: '#include "part"\n#include "part"', includes: [part] };
  assertEquals(compose(twice).code, part.code);
  assertThrows(
    () => compose({ ...twice, includes: [] }),
    ShaderError,
    'root:1: no shader named "part"',
  );
  const rival = { name: "rival", code: '#include "part"', includes: [{ name: "part", code: "" }] };
  const both = { name: "root", code: '#include "part"\n#include "rival"', includes: [part, rival] };
  assertThrows(() => compose(both), ShaderError, "two different shaders");
  assertThrows(() => compose(part, { HALF: 0.5 }), ShaderError, "HALF");
});

kernelTest("bindings are found however they are written", () => {
  const code = `var<storage> a: u32;
    @group(0) @binding(7) var<storage, read_write> b: u32;
    @binding(3) @group(1)
    var < uniform > c: u32;
    var<storage, read> d: u32; var<uniform> e: u32; // var<uniform> remark: u32;
    // var<uniform> comment: u32;
    var<workgroup> shared_memory: u32;`;
  assertEquals(
    compose({ name: "root", code }).bindings.map(({ name, access }) => `${name} ${access}`),
    ["a read", "b read_write", "c uniform", "d read", "e uniform"],
  );
});

kernelTest("equal sources compile once", async () => {
  const gpu = await testGpu();
  const compile = (N: number) => gpu.compile({ name: "a", code: MAIN }, { constants: { N } });
  assert(await compile(1) === await compile(1));
  assert(await compile(1) !== await compile(2));
});

kernelTest("host and device agree on a struct", async () => {
  const gpu = await testGpu();
  const Mixed = defineStruct("Mixed", { a: "u32", b: "i32", c: "f32", d: "atomic<u32>" });
  const kernel = await gpu.compile({
    name: "mixed",
    includes: [Mixed.shader],
    code: `#include "Mixed"
      var<storage, read_write> m: Mixed;
      @compute @workgroup_size(1) fn main() { m.a += 1u; m.b *= 2; m.c /= 2.0; atomicSub(&m.d, 1u); }`,
  });
  using graph = await Graph.capture(gpu, (recorder) => {
    const m = recorder.allocate(Mixed.pack({ a: 1, b: -3, c: 1.5 }));
    recorder.dispatch(kernel, { m }, 1);
    return m;
  });
  await graph.replay();
  assertEquals(Mixed.unpack(await graph.ports.read()), { a: 2, b: -6, c: 0.75, d: 2 ** 32 - 1 });
});

kernelTest(
  "validation errors, lack of memory and device loss are thrown with their types",
  async () => {
    using gpu = await openTestGpu();
    const invalid = () =>
      gpu.device.createBindGroupLayout({ entries: [{ binding: 1e6, visibility: 4, buffer: {} }] });
    await assertRejects(() => gpu.checked("a layout", invalid), GpuError, "a layout: ");
    await assertRejects(() => Arena.create(gpu, 2 ** 50), OutOfMemoryError);
    using arena = await Arena.create(gpu, 256);
    const region = arena.allocate(4);
    gpu.device.destroy();
    await assertRejects(() => region.read(), DeviceLostError);
    assert(gpu.lost);
    await assertRejects(() => Arena.create(gpu, 256), DeviceLostError);
  },
);
