/** The intermediate matrices, which every layer of every pass reuses, and how large they may be. */
import { alignUp } from "../../gpu/buffer.ts";
import type { Gpu } from "../../gpu/gpu.ts";
import type { OracleShape } from "../batch.ts";
import { COLUMN_UNIT, headLayout, MAX_TEXTURE_SIDE, powerOfTwoFrom } from "./geometry.ts";
import { type Matrix, Textures } from "./textures.ts";

type Name = "tokens" | "spare" | "update" | "queries" | "keysValues" | "mixed" | "hidden";

export interface Scratch extends Readonly<Record<Name, Matrix>>, Disposable {
  /** The most tokens in a pass. */
  readonly rows: number;
  /** The rows after which a matrix continues to the right: a power of two. */
  readonly bandRows: number;
}

export const MAX_PASS_TOKENS = 2 ** 18;
const MAX_GROWN_BYTES = 2 ** 30;

function columnsOf(shape: OracleShape): Record<Name, number> {
  const { width, feedForward } = shape;
  const { columns } = headLayout(shape);
  return {
    tokens: width,
    spare: width,
    update: width,
    queries: columns,
    keysValues: 2 * columns,
    mixed: columns,
    hidden: feedForward,
  };
}

function pitchesOf(shape: OracleShape): number[] {
  return Object.values(columnsOf(shape)).map((columns) => alignUp(columns, COLUMN_UNIT));
}

/** The most rows for which the widest matrix fits a texture. */
export function mostRows(shape: OracleShape): number {
  const bands = Math.floor(4 * MAX_TEXTURE_SIDE / Math.max(...pitchesOf(shape)));
  return Math.min(MAX_PASS_TOKENS, bands * MAX_TEXTURE_SIDE);
}

/**
 * The most rows that the scratch may grow to when `passTokens` is not given. WebGPU does not report
 * a device's memory, so half of its largest binding is taken as affordable. Growth also stops once
 * the smallest matrix product fills a submission, since every product is then split anyway.
 */
export function affordableRows({ device, profile }: Gpu, shape: OracleShape): number {
  // Without workgroup memory the kernels rely on a CPU's caches, which a larger pass would
  // overflow.
  if (!profile.oracle.workgroupMemory) return 0;
  const bytes = Math.min(MAX_GROWN_BYTES, device.limits.maxStorageBufferBindingSize! / 2);
  const rowBytes = 4 * pitchesOf(shape).reduce((sum, pitch) => sum + pitch);
  const rowProducts = shape.width * Math.min(shape.width, shape.feedForward);
  const useful = profile.oracle.productsPerSubmission / rowProducts;
  return powerOfTwoFrom(Math.floor(Math.min(mostRows(shape), bytes / rowBytes, useful)) + 1) / 2;
}

export async function allocateScratch(
  gpu: Gpu,
  shape: OracleShape,
  { rows, bandRows = MAX_TEXTURE_SIDE }: { rows: number; bandRows?: number },
): Promise<Scratch> {
  using owned = new DisposableStack();
  const textures = owned.use(new Textures(gpu));
  const matrices = await gpu.checked(
    "the oracle's scratch memory",
    () =>
      Object.fromEntries(
        Object.entries(columnsOf(shape))
          .map(([name, columns]) => [name, textures.allocate(rows, columns, bandRows)]),
      ) as Record<Name, Matrix>,
  );
  owned.move();
  return { ...matrices, rows, bandRows, [Symbol.dispose]: () => textures[Symbol.dispose]() };
}
