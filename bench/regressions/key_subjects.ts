/** The steps of making a key, each of which any checkout can be given. */
import * as today from "../../src/groth16/keys/mod.ts";
import { r1csFile, readR1cs, tiled } from "../../tests/groth16/setup/constraints.ts";
import { fixturePath } from "../../tests/groth16/support.ts";
import type { Checkout, Subject } from "../checkout.ts";

export const POWER = 10;
/** Preparing is by far the dearest step, so it is timed on fewer powers. */
export const SMALL_POWER = 8;

/** What each step starts from. Both sides read the same files. */
type Ceremony = Readonly<
  Record<"powers" | "fewPowers" | "ptau" | "r1cs" | "initial" | "zkey", Uint8Array>
>;

async function written(write: (output: today.MemoryFile) => Promise<unknown>): Promise<Uint8Array> {
  const output = new today.MemoryFile();
  await write(output);
  return await output.read();
}

async function powersOf(gpu: today.Gpu, power: number): Promise<Uint8Array> {
  const ptau = await written((output) => today.newPowersOfTau({ curve: "bn254", power, output }));
  return await written((output) => today.contributeToPowersOfTau(gpu, { ptau, output }));
}

async function holdCeremony(): Promise<Ceremony> {
  await using gpu = await today.Gpu.open();
  const circuit = readR1cs(await Deno.readFile(fixturePath("circuit.r1cs")));
  // A key has a row for each public signal and for the constant, besides the constraints.
  const rows = 2 ** POWER - circuit.publicCount - 1;
  const r1cs = r1csFile(tiled(circuit, Math.floor(rows / circuit.constraints.length)));
  const [powers, fewPowers] = [await powersOf(gpu, POWER), await powersOf(gpu, SMALL_POWER)];
  const ptau = await written((output) => today.preparePowersOfTau(gpu, { ptau: powers, output }));
  const initial = await written((output) => today.setupKey(gpu, { r1cs, ptau, output }));
  const zkey = await written((output) => today.contributeToKey(gpu, { zkey: initial, output }));
  return { powers, fewPowers, ptau, r1cs, initial, zkey };
}

let ceremony: Promise<Ceremony> | undefined;

function step(
  run: (kiln: Checkout["kiln"], gpu: today.Gpu, files: Ceremony) => Promise<unknown>,
): Subject {
  return async ({ kiln }, owner) => {
    const files = await (ceremony ??= holdCeremony());
    const gpu = owner.use(await kiln.Gpu.open());
    return () => run(kiln, gpu, files);
  };
}

export const contributingToPowers = step((kiln, gpu, { powers }) =>
  kiln.contributeToPowersOfTau(gpu, { ptau: powers, output: new kiln.MemoryFile() })
);

export const preparingPowers = step((kiln, gpu, { fewPowers }) =>
  kiln.preparePowersOfTau(gpu, { ptau: fewPowers, output: new kiln.MemoryFile() })
);

export const settingUp = step((kiln, gpu, { r1cs, ptau }) =>
  kiln.setupKey(gpu, { r1cs, ptau, output: new kiln.MemoryFile() })
);

export const contributingToKey = step((kiln, gpu, { initial }) =>
  kiln.contributeToKey(gpu, { zkey: initial, output: new kiln.MemoryFile() })
);

export const verifyingKey = step(async (kiln, gpu, { r1cs, ptau, zkey }) => {
  const verdict = await kiln.verifyKey(gpu, { r1cs, ptau, zkey });
  if (!verdict.valid) throw new Error(verdict.reason);
});
