/** Kiln and snarkjs take turns in one ceremony. */
import { assert, assertEquals } from "@std/assert";
import * as kiln from "../../../mod.ts";
import { CURVES } from "../../../src/curves/curve.ts";
import { joinBytes } from "../../../src/io/sources.ts";
import { testGpu } from "../../support/gpu.ts";
import { longTest } from "../../support/long.ts";
import { scratchFolder } from "../../support/tasks.ts";
import { r1csFile } from "../setup/constraints.ts";
import { packSections, unpackSections, words } from "../setup/files.ts";
import { generatorTimes } from "../setup/fixed_base.ts";
import { CURVE_NAMES, runPeer } from "../support.ts";
import { awkwardCircuit, ptauHeader, written } from "./support.ts";
import { tamperedKeys } from "./tampering.ts";

function workshop() {
  const folder = scratchFolder();
  const read = (name: string) => Deno.readFileSync(folder.file(name));
  return {
    ...folder,
    read,
    put: (name: string, bytes: Uint8Array) => Deno.writeFileSync(folder.file(name), bytes),
    /** An argument with a dot is a file of the folder. */
    async snarkjs(...calls: (string | number)[][]): Promise<boolean[]> {
      const placed = calls.map((call) =>
        call.map((each) => `${each}`.includes(".") ? folder.file(`${each}`) : each)
      );
      return JSON.parse(await runPeer("keys_peer.mjs", [JSON.stringify(placed)]));
    },
    assertSame(name: string, ours: Uint8Array) {
      const theirs = read(name);
      assert(ours.length === theirs.length && ours.every((byte, i) => byte === theirs[i]), name);
    },
  };
}

for (const curve of CURVE_NAMES) {
  longTest(
    `${curve}: files are snarkjs's byte for byte, and each accepts the other's contributions`,
    async () => {
      const gpu = await testGpu();
      using shop = workshop();
      const { put, read, snarkjs, assertSame } = shop;
      const r1cs = r1csFile(awkwardCircuit(curve, 4));
      const empty = await written((output) => kiln.newPowersOfTau({ curve, power: 3, output }));
      put(
        "1.ptau",
        await written((output) =>
          kiln.contributeToPowersOfTau(gpu, { ptau: empty, output, name: "Kiln" })
        ),
      );
      put("c.r1cs", r1cs);
      await snarkjs(
        ["powersOfTau", "newAccumulator", curve.replace("-", ""), 3, "0.ptau"],
        ["powersOfTau", "contribute", "1.ptau", "2.ptau", "snarkjs", "entropy"],
      );
      assertSame("0.ptau", empty);
      const powers = await written((output) =>
        kiln.contributeToPowersOfTau(gpu, { ptau: read("2.ptau"), output })
      );
      const ptau = await written((output) =>
        kiln.preparePowersOfTau(gpu, { ptau: powers, output })
      );
      const initial = await written((output) => kiln.setupKey(gpu, { r1cs, ptau, output }));
      const second = await written((output) =>
        kiln.contributeToKey(gpu, { zkey: initial, output, name: "Kiln" })
      );
      const [name, beacon] = ["ü".repeat(63) + "😀", {
        hash: Uint8Array.of(1, 0xfe),
        exponent: 10,
      }];
      const last = await written((output) =>
        kiln.applyBeacon(gpu, { zkey: second, output, name, beacon })
      );
      const tampered = tamperedKeys(last, curve).map(([, key]) => key);
      put("3.ptau", powers);
      put("1.zkey", second);
      tampered.forEach((key, i) => put(`bad${i}.zkey`, key));
      const honest = [
        ["powersOfTau", "preparePhase2", "3.ptau", "p.ptau"],
        ["powersOfTau", "verify", "p.ptau"],
        ["zKey", "newZKey", "c.r1cs", "p.ptau", "0.zkey"],
        ["zKey", "beacon", "1.zkey", "2.zkey", name, "01FE", 10],
        ["zKey", "contribute", "2.zkey", "3.zkey", "snarkjs", "entropy"],
        ["zKey", "exportBellman", "3.zkey", "3.params"],
        ["zKey", "importBellman", "3.zkey", "3.params", "4.zkey"],
        ["zKey", "verifyFromR1cs", "c.r1cs", "p.ptau", "4.zkey"],
      ];
      assertEquals(
        await snarkjs(
          ...honest,
          ...tampered.map((_, i) => ["zKey", "verifyFromInit", "0.zkey", "p.ptau", `bad${i}.zkey`]),
        ),
        [...honest.map(() => true), ...tampered.map(() => false)],
      );
      assertSame("p.ptau", ptau);
      assertSame("0.zkey", initial);
      assertSame("2.zkey", last);
      const [plain, imported] = [read("3.zkey"), read("4.zkey")];
      assert(
        `${unpackSections(plain).get(9)}` !== `${unpackSections(imported).get(9)}`,
        "bellman's H points differ",
      );
      for (const zkey of [initial, plain, imported]) {
        assert((await kiln.verifyKey(gpu, { r1cs, ptau, zkey })).valid);
      }
      for (const zkey of tampered) {
        assert(!(await kiln.verifyKey(gpu, { initial, ptau, zkey })).valid);
      }
    },
  );

  longTest(
    `${curve}: past 2^14 rows the circuit's hash has snarkjs's extra point, in the file or beyond`,
    async () => {
      using shop = workshop();
      const [{ g1, g2 }, size] = [CURVES[curve], 2 ** 15];
      const constraints = Array(size / 2).fill([[], [], []]);
      const r1cs = r1csFile({ curve, variables: 2, publicCount: 0, constraints });
      // A set-up takes any points, and these repeat with a period that is prime to the domain.
      const [inG1, inG2] = [g1, g2].map((group) => {
        const period = generatorTimes(group, 1)([1n, 20n, 300n]);
        return (count: number) =>
          joinBytes(Array(Math.ceil(count / 3)).fill(period)).subarray(0, count * group.pointBytes);
      });
      const files = [15, 16].map((power) =>
        packSections("ptau", [
          [1, ptauHeader(curve, power)],
          [2, inG1(2 ** (power + 1) - 1)],
          [3, inG2(2)],
          [4, inG1(1)],
          [5, inG1(1)],
          [6, inG2(1)],
          [7, words(0)],
          [12, inG1(4 * size)],
          [13, inG2(2 * size)],
          [14, inG1(2 * size)],
          [15, inG1(2 * size)],
        ])
      );
      shop.put("c.r1cs", r1cs);
      files.forEach((ptau, i) => shop.put(`${i}.ptau`, ptau));
      await shop.snarkjs(
        ...files.map((_, i) => ["zKey", "newZKey", "c.r1cs", `${i}.ptau`, `${i}.zkey`]),
      );
      for (const [i, ptau] of files.entries()) {
        shop.assertSame(
          `${i}.zkey`,
          await written(async (output) => kiln.setupKey(await testGpu(), { r1cs, ptau, output })),
        );
      }
    },
  );
}
