/** The two packages that install under the name snarkjs. */
import project from "../../deno.json" with { type: "json" };
import { pointerTo } from "../../npm/hybrid/templates.ts";
import { PLACEHOLDER, TEMPLATE_PATHS } from "../../npm/snarkjs/templates.ts";
import { bundle, type Contents } from "./bundle.ts";
import { declare } from "./declarations.ts";
import { common } from "./packages.ts";

const ORIGINAL_VERSION = "0.7.6";
/** Under another name, so that it also serves a project that has its own `@types/snarkjs`. */
const TYPES = { "snarkjs-types": "npm:@types/snarkjs@^0.7.9" };

const MANIFEST = {
  name: "snarkjs",
  // Marked so that no ordinary range accepts it. Otherwise npm would also give it to a project that
  // overrides snarkjs for one dependency only.
  version: `${ORIGINAL_VERSION}-kiln.${project.version}`,
  // It must never be published under this name.
  private: true,
};

/** Kiln's members beside DefinitelyTyped's. Where both declare a call, the `first` gives its result. */
async function declarations(first: "kiln" | "snarkjs"): Promise<Contents> {
  const both = (own: string, group: string): string => {
    const types = [own, `typeof snarkjs.${group}`];
    return `export declare const ${group}: ${
      (first === "kiln" ? types : types.reverse()).join(" & ")
    };`;
  };
  const text = [
    'import type * as snarkjs from "snarkjs-types";',
    'export * from "snarkjs-types";',
    (await declare(["npm/snarkjs/types.ts"])).text,
    both("Groth16", "groth16"),
    both("Wtns", "wtns"),
    both("ZKey", "zKey"),
    both("PowersOfTau", "powersOfTau"),
    both("R1cs", "r1cs"),
    "export declare const curves: Curves;",
    "export declare const kiln: Kiln;\n",
  ].join("\n");
  return { "types/index.d.ts": text, "types/index.d.cts": text };
}

async function script(entry: string): Promise<string> {
  const built = await bundle({ platform: "browser", format: "iife", entries: { index: entry } });
  return built["browser/index.js"];
}

/** What `build/snarkjs.min.js` loads when it first makes or checks a key. */
async function keysScript(): Promise<Contents> {
  return { "build/snarkjs-keys.min.js": await script("npm/snarkjs/keys.ts") };
}

export async function snarkjsPackage(): Promise<Contents> {
  const index = "npm/snarkjs/mod.ts";
  const description =
    `Kiln ${project.version} in the place of snarkjs: Groth16 keys and proofs on WebGPU`;
  return {
    "build/snarkjs.min.js": await script(index),
    ...await keysScript(),
    ...Object.fromEntries(TEMPLATE_PATHS.map((path) => [path, PLACEHOLDER])),
    ...await declarations("kiln"),
    ...await common({ index }, { ...MANIFEST, description, dependencies: TYPES }),
  };
}

/** The files of snarkjs that scripts name by their paths. */
function forwarders(): Contents {
  return {
    "main.js": 'export * from "./node/index.js";\n',
    "cli.js": '#!/usr/bin/env node\nimport "./node/command.js";\n',
    "build/cli.cjs": '#!/usr/bin/env node\nimport("../node/command.js");\n',
    "build/main.cjs": 'module.exports = require("../node/index.cjs");\n',
    "build/browser.esm.js": 'export * from "../browser/index.js";\n',
    ...Object.fromEntries(TEMPLATE_PATHS.map((path) => [path, pointerTo(path)])),
  };
}

export async function hybridPackage(): Promise<Contents> {
  const index = "npm/hybrid/mod.ts";
  const tagged = await script(index);
  const manifest = {
    ...MANIFEST,
    description:
      `snarkjs, with Groth16 keys and proofs on WebGPU by Kiln ${project.version} where that is faster`,
    dependencies: { "snarkjs-original": `npm:snarkjs@${ORIGINAL_VERSION}`, ...TYPES },
  };
  return {
    "build/snarkjs.js": tagged,
    "build/snarkjs.min.js": tagged,
    ...await keysScript(),
    ...forwarders(),
    ...await declarations("snarkjs"),
    ...await common({ index }, manifest, "npm/node/hybrid_command.ts"),
  };
}
