import { assertEquals, assertRejects, assertStringIncludes } from "@std/assert";
import { GpuError, Graph, ShaderError } from "../../mod.ts";
import { kernelTest, openTestGpu, testGpu } from "../support/gpu.ts";
import { ON_OPENGL } from "../support/platform.ts";

const MAIN = "var<storage, read_write> o: u32; @compute @workgroup_size(1) fn main()";

/** Each has its hazard on line 2, and reads 4 from a uniform that counts up from 0. */
const LAYOUTS = {
  "@size": "struct S {\n@size(16) a: u32, b: u32 } var<uniform> i: S;",
  "@align": "struct S { a: u32,\n@ align(16) b: u32 } var<uniform> i: S;",
  "a matrix of two rows": "alias M = mat2x2<f32>; struct S { m: M, b: u32 }\nvar<uniform> i: S;",
};
const TEXTURE_PARAMETER = `var t: texture_storage_2d<rgba32float, read>; fn f(x: u32,
  of_t: texture_storage_2d<rgba32float, read>) -> u32 { return textureDimensions(of_t).x; }
  ${MAIN} { o = f(0u, t); }`;
const layoutShader = (declarations: string) => ({
  name: "own",
  code: `${declarations} ${MAIN} { o = i.b; }`,
});

kernelTest("a portable device refuses every hazard, with its line", async () => {
  const gpu = await testGpu();
  for (const [construct, code] of Object.entries(LAYOUTS)) {
    await assertRejects(() => gpu.compile(layoutShader(code)), ShaderError, `own:2: ${construct}`);
  }
  const shader = { name: "own", code: TEXTURE_PARAMETER };
  await assertRejects(() => gpu.compile(shader), ShaderError, "a function for each texture");
  await gpu.compile(layoutShader("// @size\nstruct S { m: mat2x2f, b: u32 } var<storage> i: S;"));
});

kernelTest(
  "any other device gets a hazard right or refuses it, and OpenGL alone refuses",
  async () => {
    using gpu = await openTestGpu({ portable: false });
    const refusals: unknown[] = [];
    const refused = (error: ShaderError) =>
      void refusals.push(assertStringIncludes(error.message, "mistranslated"));
    for (const code of Object.values(LAYOUTS)) {
      const kernel = await gpu.compile(layoutShader(code)).catch(refused);
      if (!kernel) continue;
      using graph = await Graph.capture(gpu, (recorder) => {
        const o = recorder.allocate(4);
        recorder.dispatch(kernel, {
          o,
          i: recorder.uniform(new Uint32Array(16).map((_, i) => i)),
        }, 1);
        return o;
      });
      await graph.replay();
      assertEquals([...new Uint32Array(await graph.ports.read())], [4]);
    }
    await gpu.compile({ name: "own", code: TEXTURE_PARAMETER }).catch(refused);
    assertEquals(refusals.length, ON_OPENGL ? 4 : 0);
  },
);

kernelTest("an error that has no message is still typed, and names the kernel", async () => {
  using gpu = await openTestGpu();
  const { device } = gpu;
  const { popErrorScope, pushErrorScope } = device;
  const filters: string[] = [];
  device.pushErrorScope = (filter) => (filters.push(filter), pushErrorScope.call(device, filter));
  device.popErrorScope = () => {
    const popped = popErrorScope.call(device);
    return filters.pop() === "internal" ? Promise.resolve({} as GPUError) : popped;
  };
  await assertRejects(
    () => gpu.compile({ name: "mute.wgsl", code: `${MAIN} {}` }),
    GpuError,
    "mute.wgsl: the driver",
  );
  await assertRejects(() => gpu.checked("a step", () => {}), GpuError, "a step: the driver");
});

kernelTest("a variable that a loop declares is zero in every turn", async () => {
  const gpu = await testGpu();
  const code = `struct Pair { a: u32, b: u32 } ${MAIN} {
    for (var turn = 0u; turn < 3u; turn++) {
      var one: u32; var<function> two : Pair ;
      var three:
        array<u32,
          2>;
      one++; two.b += 10u; three[turn % 2u] += 100u;
      o = one + two.b + three[0];
    } }`;
  using graph = await Graph.capture(gpu, async (recorder) => {
    const o = recorder.allocate(4);
    recorder.dispatch(await gpu.compile({ name: "own", code }), { o }, 1);
    return o;
  });
  await graph.replay();
  assertEquals([...new Uint32Array(await graph.ports.read())], [111]);
  await assertRejects(
    () => gpu.compile({ name: "own", code: `${code}\n$` }),
    ShaderError,
    "own:10",
  );
});
