import { assertEquals } from "@std/assert";
import { Graph } from "../../mod.ts";
import { bindingOf, createTable, recordFill, tableShader } from "../../src/runtime/table.ts";
import { ROW_TEXELS as ROW } from "../../src/runtime/texels.ts";
import { kernelTest, testGpu } from "../support/gpu.ts";

for (const textures of [false, true]) {
  kernelTest(
    `a table in a ${textures ? "texture" : "buffer"} holds each range where it was put`,
    async () => {
      const gpu = await testGpu();
      const kernel = await gpu.compile({
        name: "read a table",
        includes: [tableShader({ textures }, "items")],
        code: `#include "table items"
        var<storage, read_write> copied: array<vec4u>;
        @compute @workgroup_size(64)
        fn main(@builtin(global_invocation_id) id: vec3u) {
          if id.x < arrayLength(&copied) { copied[id.x] = items_at(id.x); }
        }`,
      });
      // Part of one row; and then within a row, across a row's end, and over whole rows to the last item.
      const cases = [[5, [[0, 5]]], [5 * ROW + 3, [[7, 1], [ROW - 2, 4], [
        2 * ROW - 1,
        3 * ROW + 4,
      ]]]];
      for (const [length, ranges] of cases as [number, number[][]][]) {
        using owner = new DisposableStack();
        const table = await createTable(gpu, { textures }, { size: 16 * length, owner });
        const expected = new Uint32Array(4 * length);
        using graph = await Graph.capture(gpu, (recorder) => {
          for (const [first, count] of ranges) {
            const words = Uint32Array.from({ length: 4 * count }, (_, i) => ~(4 * first + i));
            expected.set(words, 4 * first);
            recordFill(recorder, recorder.allocate(words), table, 16 * first);
          }
          const copied = recorder.allocate(16 * length);
          recorder.dispatch(kernel, { items: bindingOf(table), copied }, Math.ceil(length / 64));
          return copied;
        });
        await graph.replay();
        assertEquals(new Uint32Array(await graph.ports.read()), expected);
      }
    },
  );
}
