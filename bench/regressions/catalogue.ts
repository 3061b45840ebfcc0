/** The work that is compared with a release, by family. */
import { resolve } from "node:path";
import { oneOf } from "../../src/io/input_errors.ts";
import type { Checkout, Subject } from "../checkout.ts";
import { scratchFile } from "../groth16/commands.ts";
import { SEMAPHORE_INPUT } from "../groth16/semaphore_input.ts";
import {
  command,
  keyAndWitness,
  loaded,
  pipelined,
  served,
  verifying,
} from "../groth16/subjects.ts";
import { msm, ntt, querying } from "./kernel_subjects.ts";
import * as keys from "./key_subjects.ts";
import { learning, searching, searchingWithNetwork, selfPlay, solving } from "./search_subjects.ts";

type Row = readonly [title: string, subject: Subject, variable?: string];

interface Family {
  /** The export that came with this work. To a release without it, the work is new. */
  readonly since: keyof Checkout["kiln"];
  readonly rows: Readonly<Record<string, Row>>;
}

export interface Entry extends Pick<Family, "since"> {
  readonly family: string;
  readonly name: string;
  readonly title: string;
  readonly subject: Subject;
  /** An environment variable without which it is skipped. */
  readonly variable?: string;
}

const ARTIFACTS = "SEMAPHORE_ARTIFACTS";
const NO_CACHE = { MESA_SHADER_CACHE_DISABLE: "true" };
const KEY_SIZE = `2^${keys.POWER}`;

async function sha256(): Promise<string[]> {
  return ["prove", ...await keyAndWitness("sha256")];
}

async function semaphore(): Promise<string[]> {
  await Deno.writeTextFile(scratchFile("input.json"), JSON.stringify(SEMAPHORE_INPUT));
  const stem = resolve(Deno.env.get(ARTIFACTS)!, "semaphore-10");
  return ["fullprove", scratchFile("input.json"), `${stem}.wasm`, `${stem}.zkey`];
}

const FAMILIES: Readonly<Record<string, Family>> = {
  search: {
    since: "OthelloEngine",
    rows: {
      playouts: ["Othello, 200,000 playouts", searching("rollout", 200_000)],
      patterns: ["Othello, 100,000 with patterns", searching("patterns", 100_000)],
      solver: ["Othello, 3 endgames of 18 squares", solving(3, 18)],
    },
  },
  forest: {
    since: "Forest",
    rows: {
      "self-play": ["Connect Four, 1,024 games", selfPlay(1024)],
      network: ["Connect Four, 256 roots, a network", searchingWithNetwork(256)],
    },
  },
  learning: {
    since: "learn",
    rows: { learn: ["Connect Four, 4 moves of 512 games", learning(512, 4)] },
  },
  oracle: {
    since: "Oracle",
    rows: { query: ["Width 256, 6 layers, 50 worlds", querying(50)] },
  },
  curves: {
    since: "Msm",
    rows: {
      msm: ["BN254 G1, 2^16 points", msm("bn254", "g1", 2 ** 16)],
      "msm-g2": ["BN254 G2, 2^15 points", msm("bn254", "g2", 2 ** 15)],
      "msm-bls": ["BLS12-381 G1, 2^15 points", msm("bls12-381", "g1", 2 ** 15)],
      ntt: ["BN254, 2^18 values", ntt("bn254", 2 ** 18)],
    },
  },
  proofs: {
    since: "Prover",
    rows: {
      loaded: ["poseidon_chain, key loaded", loaded("poseidon_chain")],
      "loaded-sha256": ["sha256, key loaded", loaded("sha256")],
      tiny: ["The tests' circuit, key loaded", loaded("tiny")],
      portable: ["poseidon_chain loaded, in 32 bits", loaded("poseidon_chain", { portable: true })],
      "portable-sha256": ["sha256 loaded, in 32 bits", loaded("sha256", { portable: true })],
      sha256: ["sha256, whole process", command(sha256)],
      "cold-sha256": ["sha256, with no shader cache", command(sha256, NO_CACHE)],
      semaphore: ["Semaphore, whole fullprove process", command(semaphore), ARTIFACTS],
      cold: ["Semaphore, with no shader cache", command(semaphore, NO_CACHE), ARTIFACTS],
      verify: ["verify in a warm process", verifying],
      pipeline: ["sha256, 3 jobs at once", pipelined("sha256", 3)],
      serve: ["The tests' circuit, 3 requests", served(3)],
    },
  },
  keys: {
    since: "setupKey",
    rows: {
      powers: [`Contributing to ${KEY_SIZE} powers`, keys.contributingToPowers],
      prepare: [`Preparing 2^${keys.SMALL_POWER} powers`, keys.preparingPowers],
      setup: [`Setting up a key of ${KEY_SIZE} rows`, keys.settingUp],
      contribute: [`Contributing to a key of ${KEY_SIZE} rows`, keys.contributingToKey],
      "verify-key": [`Verifying a key of ${KEY_SIZE} rows`, keys.verifyingKey],
    },
  },
};

const ENTRIES: readonly Entry[] = Object.entries(FAMILIES).flatMap(([family, { since, rows }]) =>
  Object.entries(rows).map(([name, [title, subject, variable]]) => ({
    family,
    since,
    name,
    title,
    subject,
    variable,
  }))
);

/** A line for each family, with the names of its work. */
export const CONTENTS: string = Object.entries(FAMILIES)
  .map(([family, { rows }]) => `  ${family}: ${Object.keys(rows).join(", ")}`).join("\n");

/** The work that the words name, by itself or by its family. With no words, all of it. */
export function entriesNamed(words: readonly string[]): readonly Entry[] {
  const known = [...Object.keys(FAMILIES), ...ENTRIES.map(({ name }) => name)];
  for (const word of words) oneOf("the work", word, known);
  if (words.length === 0) return ENTRIES;
  return ENTRIES.filter(({ family, name }) => words.includes(family) || words.includes(name));
}
