import { assertEquals, assertMatch } from "@std/assert";
import { pathToFileURL } from "node:url";
import { CONNECT_FOUR, EMPTY_BOARD } from "../../examples/connect_four.ts";
import { perft, Search } from "../../mod.ts";
import { testGpu } from "../support/gpu.ts";
import { longTest } from "../support/long.ts";
import { ROOT, runDeno, runProgram, scratchFolder } from "../support/tasks.ts";

Deno.test("the kernel example agrees with the host, with no permissions", async () => {
  const stepsFrom = (n: number): number => n === 1 ? 0 : 1 + stepsFrom(n % 2 ? 3 * n + 1 : n / 2);
  const counts = Array.from({ length: 4096 }, (_, i) => stepsFrom(i + 1));
  const long = counts.flatMap((count, i) => count > 235 ? [`${i + 1} takes ${count} steps`] : []);
  const total = `${counts.reduce((a, b) => a + b)} steps from 1 to 4096`;
  assertEquals(await runDeno(["run", "examples/own_kernel.ts"]), [...long, total, ""].join("\n"));
});

Deno.test("Connect Four's rules match a count on a plain grid", async () => {
  const columns: number[][] = Array.from({ length: 7 }, () => []);
  const run = (x: number, y: number, dx: number, dy: number, player: number): number =>
    columns[x]?.[y] === player ? 1 + run(x + dx, y + dy, dx, dy, player) : 0;
  function leaves(depth: number, player: number): number {
    let sum = 0;
    columns.forEach((column, x) => {
      if (column.length === 6) return;
      const y = column.push(player) - 1;
      const won = [[1, 0], [0, 1], [1, 1], [1, -1]]
        .some(([dx, dy]) => run(x, y, dx, dy, player) + run(x, y, -dx, -dy, player) > 4);
      sum += won || depth === 1 ? 1 : leaves(depth - 1, 1 - player);
      column.pop();
    });
    return sum;
  }
  // A start from which rows, columns and both diagonals can be completed, and columns filled.
  const state = new Uint32Array(4);
  [3, 3, 2, 4, 4, 2, 3, 3, 5, 1].forEach((x, ply) => {
    state[2 * (ply % 2) + (x >> 2)] |= 1 << 8 * (x % 4) + columns[x].push(ply % 2) - 1;
  });
  assertEquals(await perft(await testGpu(), CONNECT_FOUR, { state, depth: 7 }), leaves(7, 0));
});

longTest("the search proves a Connect Four fork, and the example plays a whole game", async () => {
  using search = await Search.create(await testGpu(), CONNECT_FOUR, { state: EMPTY_BOARD });
  for (const column of [1, 1, 2, 2]) await search.advance(column);
  const { moves: [best], reason } = await search.run({ simulations: 200_000 });
  assertEquals([best.action, best.value, reason], [3, 1, "proven"]);
  assertMatch(
    await runDeno(["run", "examples/connect_four.ts"]),
    /^Red: column 4[^]*(wins|draw)\.\n$/,
  );
});

longTest("the ONNX example plays by a convolutional network's priors", async () => {
  using folder = scratchFolder();
  const builder = JSON.stringify(pathToFileURL(`${ROOT}/tests/peers/oracle_onnx.mjs`));
  const write =
    `import(${builder}).then((m) => fs.writeFileSync(process.argv[1], m.buildConvolutional()))`;
  await runProgram("node", ["-e", write, folder.file("model.onnx")]);
  const output = await runDeno([
    "run",
    "-A",
    "--no-lock",
    "examples/onnx_leaves.ts",
    folder.file("model.onnx"),
  ]);
  assertMatch(output, /^(game \d+: 222222\d+, [\d.]+ to [\d.]+\n){16}$/);
});
