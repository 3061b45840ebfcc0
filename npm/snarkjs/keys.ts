/** Kiln's answers to the calls of snarkjs that make or check a key or powers of tau. */
import { curveInJson } from "../../src/groth16/formats/curve_names.ts";
import { beaconOf, describeHash, hexOf } from "../../src/groth16/keys/describe.ts";
import * as keys from "../../src/groth16/keys/mod.ts";
import { KeyCall } from "./key_call.ts";
import type * as api from "./types.ts";

/** Under snarkjs's very titles, which applications search their logs for. */
function logHash(logger: api.Logger | null | undefined, title: string, hash: Uint8Array): void {
  logger?.info?.(describeHash("", hash).replace(":", () => title));
}

/** snarkjs takes any value as a name or as entropy, and an empty one as none. */
function textOf(value: unknown): string | undefined {
  return value ? String(value) : undefined;
}

async function verify(
  origin: "r1cs" | "initial",
  ...[first, ptau, zkey, logger, options]: Parameters<api.ZKey["verifyFromR1cs"]>
): Promise<boolean> {
  using call = await KeyCall.begin(logger, options);
  const files = {
    [origin]: await call.read(first, origin === "r1cs" ? "the .r1cs" : "the first .zkey"),
    ptau: await call.read(ptau, "the .ptau"),
    zkey: await call.read(zkey, "the .zkey"),
  };
  const verdict = await keys.verifyKey(await call.gpu(), { ...call.options, ...files });
  if (!verdict.valid) return logger?.error?.(`INVALID: ${verdict.reason}`), false;
  logHash(logger, "Circuit Hash: ", verdict.circuitHash);
  for (const [i, { hash, name = "", beacon }] of [...verdict.contributions.entries()].reverse()) {
    // Escaped, since its maker could otherwise pass a name off as further lines.
    logHash(logger, `contribution #${i + 1} ${JSON.stringify(name).slice(1, -1)}:`, hash);
    if (!beacon) continue;
    logger?.info?.(`Beacon generator: ${hexOf(beacon.hash)}`);
    logger?.info?.(`Beacon iterations Exp: ${beacon.exponent}`);
  }
  logger?.info?.("ZKey Ok!");
  return true;
}

export const zKey: api.KeyMaking = {
  async newZKey(r1cs, ptau, zkey, logger, options): Promise<Uint8Array> {
    using call = await KeyCall.begin(logger, options);
    const files = {
      r1cs: await call.read(r1cs, "the .r1cs"),
      ptau: await call.read(ptau, "the .ptau"),
    };
    const { circuitHash } = await call.write(
      zkey,
      "zkey",
      async (writing) => await keys.setupKey(await call.gpu(), { ...writing, ...files }),
    );
    logHash(logger, "Circuit hash: ", circuitHash);
    return circuitHash;
  },

  async contribute(old, next, name, entropy, logger, options): Promise<Uint8Array> {
    using call = await KeyCall.begin(logger, options);
    const zkey = await call.read(old, "the .zkey");
    const given = { zkey, name: textOf(name), entropy: textOf(entropy) };
    const { circuitHash, hash } = await call.write(
      next,
      "zkey",
      async (writing) => await keys.contributeToKey(await call.gpu(), { ...writing, ...given }),
    );
    logHash(logger, "Circuit Hash: ", circuitHash);
    logHash(logger, "Contribution Hash: ", hash);
    return hash;
  },

  async beacon(old, next, name, value, exponent, logger, options): Promise<Uint8Array> {
    const beacon = beaconOf(value, exponent);
    using call = await KeyCall.begin(logger, options);
    const given = { zkey: await call.read(old, "the .zkey"), name: textOf(name), beacon };
    const { hash } = await call.write(
      next,
      "zkey",
      async (writing) => await keys.applyBeacon(await call.gpu(), { ...writing, ...given }),
    );
    logHash(logger, "Contribution Hash: ", hash);
    return hash;
  },

  verifyFromR1cs: (...args) => verify("r1cs", ...args),
  verifyFromInit: (...args) => verify("initial", ...args),
};

export const powersOfTau: api.PowersOfTau = {
  async newAccumulator(curve, power, ptau, logger, options): Promise<Uint8Array> {
    const given = { curve: curveInJson(Object(curve).name).name, power: Number(power) };
    using call = await KeyCall.begin(logger, options);
    const { challenge } = await call.write(
      ptau,
      "ptau",
      (writing) => keys.newPowersOfTau({ ...writing, ...given }),
    );
    logHash(logger, "First Contribution Hash:", challenge);
    return challenge;
  },

  async contribute(old, next, name, entropy, logger, options): Promise<Uint8Array> {
    using call = await KeyCall.begin(logger, options);
    const ptau = await call.read(old, "the .ptau");
    const given = { ptau, name: textOf(name), entropy: textOf(entropy) };
    const { hash, challenge } = await call.write(
      next,
      "ptau",
      async (writing) =>
        await keys.contributeToPowersOfTau(await call.gpu(), { ...writing, ...given }),
    );
    logHash(logger, "Contribution Response Hash imported: ", hash);
    logHash(logger, "Next Challenge Hash: ", challenge);
    return hash;
  },

  async preparePhase2(old, next, logger, options): Promise<void> {
    using call = await KeyCall.begin(logger, options);
    const ptau = await call.read(old, "the .ptau");
    await call.write(
      next,
      "ptau",
      async (writing) => await keys.preparePowersOfTau(await call.gpu(), { ...writing, ptau }),
    );
  },
};
