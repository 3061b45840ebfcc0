/** The steps of packages_test.ts that depend on Node's version. */
import { assert, assertEquals } from "@std/assert";
import { delimiter } from "node:path";
import { verify } from "../../mod.ts";
import { fixture } from "../groth16/support.ts";
import { allOf, type Application, applicationIn, FIXTURE } from "./application.ts";

/** Executables beside the PATH's Node. bootstrap.sh provides the newest. */
export const FURTHER_NODES = Deno.env.get("KILN_NODES")?.split(delimiter).filter(Boolean) ?? [];

export type Part = (app: Application) => Promise<unknown>;

/** Runs the parts again with each further Node, in the folder that is already installed. */
export async function onFurtherNodes(t: Deno.TestContext, app: Application, parts: Part[]) {
  for (const node of FURTHER_NODES) {
    const other = applicationIn(app, node);
    const version = (await other.node("--version")).trim();
    await t.step(`on Node ${version}`, () => allOf(parts.map((part) => part(other))));
  }
}

export async function droppedKeys(app: Application) {
  const { key, publicSignals } = fixture();
  const { proof, prover } = JSON.parse(await app.node("--expose-gc", "dropped.mjs", FIXTURE));
  assertEquals(prover, "kiln");
  assert(await verify(key, publicSignals, proof));
}

export const threads: Part = (app) => app.node("threads.mjs", FIXTURE);
export const deviceProcess: Part = (app) => app.node("device_process.mjs", FIXTURE);
export const provingCalls: Part = (app) => app.node("both.mjs", FIXTURE);
