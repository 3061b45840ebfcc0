/**
 * Sets up so many copies of a circuit of 15,360 constraints, and prints the time and the peak memory.
 * 68 copies fill a domain of 2^20.
 *
 * usage: deno run -A bench/groth16/keys/large_setup.ts COPIES
 *
 * The `.ptau` repeats the points of a small one, since preparing a real one would take far longer than
 * the set-up, whose work does not depend on the points. All three files are on disk.
 */
import { resourceUsage } from "node:process";
import { CURVES } from "../../../src/curves/curve.ts";
import { requireInteger } from "../../../src/gpu/errors.ts";
import { viewOf } from "../../../src/groth16/formats/sections.ts";
import { SectionWriter } from "../../../src/groth16/keys/formats/output.ts";
import {
  groupOf,
  lengthOf,
  POWERS,
  powersHeader,
  SERIES,
  TO_LAGRANGE,
} from "../../../src/groth16/keys/formats/ptau.ts";
import { type OutputFile, setupKey } from "../../../src/groth16/keys/mod.ts";
import { files } from "../../../src/workloads/host/files.ts";
import { writeWhole } from "../../../src/workloads/host/output_file.ts";
import { openGpu } from "../../../tasks/lib/device.ts";
import { quietenMesa } from "../../../tasks/lib/environment.ts";
import { print } from "../../../tasks/lib/terminal.ts";
import { unpackSections } from "../../../tests/groth16/setup/files.ts";
import { scratchFile } from "../commands.ts";
import { poseidon, powers } from "./files.ts";

const [WIRES_AT, CONSTRAINTS_AT] = [36, 60];

/** The copies share the constant, and each has wires of its own. Gives the number of constraints. */
async function writeCopies(output: OutputFile, copies: number): Promise<number> {
  const sections = unpackSections(await Deno.readFile(await poseidon()));
  const [header, rows] = [sections.get(1)!, sections.get(2)!];
  const [counts, view] = [viewOf(header), viewOf(rows)];
  const stride = counts.getUint32(WIRES_AT, true) - 1;
  const constraints = copies * counts.getUint32(CONSTRAINTS_AT, true);
  counts.setUint32(WIRES_AT, 1 + copies * stride, true);
  counts.setUint32(CONSTRAINTS_AT, constraints, true);
  const writer = await SectionWriter.start(output, "r1cs", 2);
  await writer.section(1, header);
  await writer.begin(2, copies * rows.length);
  for (let copy = 0; copy < copies; copy++) {
    await writer.write(rows);
    for (let at = 0; at < rows.length;) {
      let left = view.getUint32(at, true);
      for (at += 4; left > 0; left--, at += 36) {
        const wire = view.getUint32(at, true);
        view.setUint32(at, wire && wire + stride, true);
      }
    }
  }
  return constraints;
}

async function writeRepeated(output: OutputFile, power: number): Promise<void> {
  const small = unpackSections(await Deno.readFile(await powers(12)));
  const writer = await SectionWriter.start(output, "ptau", 10);
  await writer.section(1, powersHeader(CURVES.bn254, power));
  for (const series of SERIES) {
    const [points, count] = [small.get(POWERS[series])!, lengthOf(series, power)];
    const sizes = [[POWERS[series], count], [POWERS[series] + TO_LAGRANGE, 2 * count + 1]];
    for (const [id, length] of sizes.slice(0, count > 1 ? 2 : 1)) {
      const size = length * groupOf(CURVES.bn254, series).pointBytes;
      await writer.begin(id, size);
      for (let at = 0; at < size; at += points.length) {
        await writer.write(points.subarray(0, size - at));
      }
    }
  }
}

const copies = Number(Deno.args[0]);
requireInteger("COPIES", copies, [1, 4096]);
const paths = ["large.r1cs", "large.ptau", "large.zkey"].map(scratchFile);
const constraints = await writeWhole(paths[0], (output) => writeCopies(output, copies));
await writeWhole(
  paths[1],
  (output) => writeRepeated(output, Math.ceil(Math.log2(constraints + 2))),
);

quietenMesa();
const start = performance.now();
{
  using gpu = await openGpu();
  using r1cs = await files.open(paths[0]);
  using ptau = await files.open(paths[1]);
  await writeWhole(paths[2], (output) => setupKey(gpu, { r1cs, ptau, output }));
  const [seconds, peak] = [(performance.now() - start) / 1000, resourceUsage().maxRSS / 2 ** 20];
  print(`${constraints} constraints: ${seconds.toFixed(1)} s, peak memory ${peak.toFixed(2)} GiB`);
  print(`Adapter: ${gpu.adapter.name}`);
}
for (const path of paths) await Deno.remove(path);
