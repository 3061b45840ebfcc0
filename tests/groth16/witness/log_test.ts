import { assertEquals } from "@std/assert";
import { fullProve, Prover } from "../../../mod.ts";
import { testGpu } from "../../support/gpu.ts";
import { fixture } from "../support.ts";

Deno.test("log() goes to the onLog of the call, or else to the prover's", async () => {
  const [gpu, { zkey, wasm, input }, lines] = [await testGpu(), fixture(), [] as string[]];
  const to = (name: string) => ({ onLog: (line: string) => lines.push(`${name}: ${line}`) });
  await fullProve(gpu, { zkey, wasm, input }, to("once"));
  using prover = await Prover.load(gpu, zkey, to("prover"));
  await prover.fullProve({ wasm, input });
  await prover.fullProve({ wasm, input }, to("call"));
  assertEquals(lines, ["once", "prover", "call"].map((name) => `${name}: x is ${input.x}`));
});
