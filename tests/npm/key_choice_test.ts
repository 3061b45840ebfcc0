import { assertEquals, assertStringIncludes } from "@std/assert";
import { chooseForKeys } from "../../npm/hybrid/key_choice.ts";
import { NoAdapterError } from "../../mod.ts";
import { CURVES } from "../../src/curves/curve.ts";
import { MemoryFile, SectionWriter } from "../../src/groth16/keys/formats/output.ts";
import { powersHeader } from "../../src/groth16/keys/formats/ptau.ts";
import { fixture, fixturePath } from "../groth16/support.ts";

const ADAPTERS = [
  { name: "a Radeon", software: false },
  { name: "llvmpipe (LLVM 21)", software: true },
  { name: "google swiftshader", software: true },
];
const noAdapter = { adapter: () => Promise.reject(new NoAdapterError("no adapter")) };

/** The choice reads nothing else. */
async function headerOfPower(power: number) {
  const file = new MemoryFile();
  await (await SectionWriter.start(file, "ptau", 1)).section(1, powersHeader(CURVES.bn254, power));
  return file;
}

Deno.test("keys go to Kiln by the job's size and the adapter", async () => {
  const expected = {
    4: "snarkjs snarkjs snarkjs",
    11: "kiln snarkjs snarkjs",
    20: "kiln kiln snarkjs",
  };
  for (const [power, provers] of Object.entries(expected)) {
    const args = [await headerOfPower(Number(power))];
    const choices = await Promise.all(ADAPTERS.map((found) => {
      const kiln = { adapter: () => Promise.resolve(found) };
      return chooseForKeys("powersOfTau.preparePhase2", args, { kiln });
    }));
    assertEquals(choices.map(({ prover }) => prover).join(" "), provers);
  }
});

Deno.test("keys stay with snarkjs for a reason that is told", async () => {
  const [{ zkey }, r1cs] = [fixture(), Deno.readFileSync(fixturePath("circuit.r1cs"))];
  const cases = [
    ["zKey.newZKey", [r1cs], "this small"],
    ["zKey.beacon", [zkey], "this small"],
    ["zKey.verifyFromInit", [undefined, undefined, zkey], "this small"],
    ["zKey.newZKey", [zkey], "cannot read"],
    ["zKey.contribute", [Deno.readFileSync(fixturePath("plonk.zkey"))], "cannot read"],
    ["powersOfTau.contribute", [await headerOfPower(20)], "no adapter"],
  ] as const;
  for (const [member, args, reason] of cases) {
    const choice = await chooseForKeys(member, args, { kiln: noAdapter });
    assertEquals(choice.prover, "snarkjs");
    assertStringIncludes(choice.reason, reason);
  }
});
