/** Finished games as one safetensors file, which grows without being held in memory. */
import { bytesOf, slicesOf } from "../../gpu/buffer.ts";
import { InputError } from "../../gpu/errors.ts";
import type { Claim, Files } from "../../io/files.ts";
import { within } from "../../io/input_errors.ts";
import { type ByteSource, joinBytes } from "../../io/sources.ts";
import { ELEMENT_BYTES } from "../../oracle/formats/dtypes.ts";
import {
  openSafetensors,
  requireShape,
  type TensorPlace,
} from "../../oracle/formats/safetensors.ts";
import { safetensorsHeader } from "../../oracle/formats/write_safetensors.ts";
import { differenceFrom, metadataOf, type Origin } from "./origin.ts";

const CHUNK_BYTES = 1 << 20;
const MOST_HELD_BYTES = 8 << 20;
/**
 * A save rewrites the whole file, so saves are at least this far apart, and at least
 * `PLAY_PER_SAVE` times as far as the last one took.
 */
const SAVE_EVERY_MS = 5000;
const PLAY_PER_SAVE = 50;

/** A tensor, without its first axis. That has a row for each game, or for each move of each game. */
export interface Column {
  readonly dtype: "I32" | "F32" | "U8" | "BOOL";
  readonly shape: readonly number[];
  readonly perMove?: boolean;
}

export interface RecordFormat {
  readonly kind: string;
  readonly version: string;
  /** What an error calls such records. */
  readonly title: string;
  /** `game` has the games' numbers, and `moves`, if any are per move, their lengths. */
  readonly columns: Readonly<Record<string, Column>>;
}

interface Place {
  readonly files: Files;
  readonly path: string;
  readonly format: RecordFormat;
  /** What the games depend on. A file that was made with anything else is refused. */
  readonly origin: Origin;
}

/** The bytes of some games, for each column. */
type Rows = Uint8Array[];
type Stretch = readonly [start: number, length: number];

function rowBytes({ dtype, shape }: Column): number {
  return shape.reduce((a, b) => a * b, ELEMENT_BYTES.get(dtype)!);
}

function total(values: Iterable<number>): number {
  return Iterator.from(values).reduce((sum, value) => sum + value, 0);
}

async function integersAt(source: ByteSource, { start, end }: TensorPlace): Promise<Int32Array> {
  return new Int32Array((await source.read(start, end - start)).slice().buffer);
}

/**
 * The file has games in the order of their numbers. Those before the first unfinished one are
 * "settled": they are in the file, or in the claim's scratch space until the next save. Only later
 * games need to stay in memory.
 */
export class RecordFile implements AsyncDisposable {
  readonly #place: Place;
  readonly #claim: Claim;
  readonly #columns: readonly (readonly [string, Column])[];
  readonly #held = new Map<number, Rows>();
  #settled = 0;
  /** For each column, the settled bytes that the file starts with, and those that follow in the claim. */
  #saved: number[];
  #spilled: Stretch[][];
  #addedBytes = 0;
  #unsaved = false;
  /** Whether the caller has been told of a write that failed. */
  #failed = false;
  #saveAt = performance.now() + SAVE_EVERY_MS;

  private constructor(place: Place, claim: Claim) {
    this.#place = place;
    this.#claim = claim;
    this.#columns = Object.entries(place.format.columns);
    this.#saved = this.#columns.map(() => 0);
    this.#spilled = this.#columns.map(() => []);
  }

  /** Refuses a file that another run is writing. */
  static async open(place: Place): Promise<RecordFile> {
    await using owned = new AsyncDisposableStack();
    const file = new RecordFile(place, owned.use(await place.files.claim(place.path)));
    if (await place.files.exists(place.path)) {
      using source = await place.files.open(place.path);
      await within(place.path, () => file.#resume(source));
    }
    owned.move();
    return file;
  }

  get games(): number {
    return this.#settled + this.#held.size;
  }

  /** The numbers below `games` that the file lacks. */
  *missing(games: number): Generator<number> {
    for (let game = this.#settled; game < games; game++) {
      if (game >= this.#settled && !this.#held.has(game)) yield game;
    }
  }

  /** `record` has each column's array or number. Now and then it saves. */
  async add(record: { readonly game: number }): Promise<void> {
    const values = record as Readonly<Record<string, number | ArrayBufferView>>;
    const rows = this.#columns.map(([name]) => {
      const value = values[name];
      return bytesOf(typeof value === "number" ? Int32Array.of(value) : value);
    });
    this.#held.set(record.game, rows);
    this.#unsaved = true;
    this.#addedBytes += total(rows.map(({ length }) => length));
    try {
      if (performance.now() >= this.#saveAt) await this.save();
      else if (this.#addedBytes > MOST_HELD_BYTES) await this.#spill();
    } catch (error) {
      this.#failed = true;
      throw error;
    }
  }

  async save(): Promise<void> {
    const start = performance.now();
    await this.#spill();
    await this.#place.files.write(this.#place.path, this.#contents());
    this.#saved = this.#columns.map((_, column) => this.#settledBytes(column));
    this.#spilled = this.#columns.map(() => []);
    this.#unsaved = false;
    await this.#claim.clear();
    const end = performance.now();
    this.#saveAt = end + Math.max(SAVE_EVERY_MS, PLAY_PER_SAVE * (end - start));
  }

  /** Saves what is new, and lets another run have the file. */
  async [Symbol.asyncDispose](): Promise<void> {
    await using _ = this.#claim;
    if (!this.#unsaved) return;
    // After a failed write this save is still tried, but its error is not reported a second time.
    await this.save().catch((error: unknown) => this.#failed || Promise.reject(error));
  }

  #settledBytes(column: number): number {
    return this.#saved[column] + total(this.#spilled[column].map(([, length]) => length));
  }

  /**
   * Moves newly settled games from memory to the claim. They are dropped only after every column is
   * written, so a failed write loses none.
   */
  async #spill(): Promise<void> {
    const ready: Rows[] = [];
    for (let rows; (rows = this.#held.get(this.#settled + ready.length));) ready.push(rows);
    const stretches: Stretch[] = [];
    for (const column of ready.length > 0 ? this.#columns.keys() : []) {
      const bytes = joinBytes(ready.map((rows) => rows[column]));
      stretches.push([await this.#claim.append(bytes), bytes.length]);
    }
    stretches.forEach((stretch, column) => this.#spilled[column].push(stretch));
    for (const _ of ready) this.#held.delete(this.#settled++);
    this.#addedBytes = 0;
  }

  async *#contents(): AsyncGenerator<Uint8Array> {
    const { files, path, origin, format: { kind, version } } = this.#place;
    const held = [...this.#held].sort(([a], [b]) => a - b).map(([, rows]) => rows);
    const tensors = this.#columns.map(([name, each], column) => {
      const bytes = this.#settledBytes(column) + total(held.map((rows) => rows[column].length));
      const count = each.perMove ? bytes / rowBytes(each) : this.games;
      return [name, { dtype: each.dtype, shape: [count, ...each.shape] }] as const;
    });
    yield safetensorsHeader(Object.fromEntries(tensors), { kind, version, ...metadataOf(origin) });
    using source = total(this.#saved) > 0 ? await files.open(path) : undefined;
    const places = source && await this.#locate(source);
    const spare = new Uint8Array(CHUNK_BYTES);
    async function* copy(
      from: Pick<ByteSource, "read">,
      [start, length]: Stretch,
    ): AsyncGenerator<Uint8Array> {
      for (const { first, count } of slicesOf(length, CHUNK_BYTES)) {
        yield await from.read(start + first, count, spare);
      }
    }
    for (const [column, [name]] of this.#columns.entries()) {
      if (source) {
        const { start, end } = places![name];
        if (end - start < this.#saved[column]) {
          throw new InputError(`${path} has lost games during the run`);
        }
        yield* copy(source, [start, this.#saved[column]]);
      }
      for (const stretch of this.#spilled[column]) yield* copy(this.#claim, stretch);
      yield joinBytes(held.map((rows) => rows[column]));
    }
  }

  async #locate(source: ByteSource): Promise<Record<string, TensorPlace>> {
    const { tensors, metadata } = await openSafetensors(source);
    const { kind, version, title, columns } = this.#place.format;
    const refuse = (why: string): InputError => new InputError(`${why}; choose another output`);
    if (metadata.kind !== kind) throw refuse(`this is not a file of ${title}`);
    if (metadata.version !== version) {
      throw refuse(`the records have version ${metadata.version}, and this Kiln reads ${version}`);
    }
    const difference = differenceFrom(this.#place.origin, metadata);
    if (difference) throw refuse(difference);
    const stranger = [...tensors.keys()].find((name) => !Object.hasOwn(columns, name));
    if (stranger) throw refuse(`tensor "${stranger}" would be lost`);
    for (const [name, { dtype }] of this.#columns) {
      if (tensors.get(name)?.dtype !== dtype) throw refuse(`there is no ${dtype} tensor "${name}"`);
    }
    const lengths = columns.moves ? await integersAt(source, tensors.get("moves")!) : [];
    if (lengths.some((length) => length < 0)) throw refuse('a number in "moves" is negative');
    const [games, moves] = [tensors.get("game")!.shape[0] ?? 0, total(lengths)];
    for (const [name, { shape, perMove }] of this.#columns) {
      requireShape(tensors.get(name)!, [perMove ? moves : games, ...shape]);
    }
    return Object.fromEntries(tensors);
  }

  async #resume(source: ByteSource): Promise<void> {
    const places = await this.#locate(source);
    const games = await integersAt(source, places.game);
    if (games.some((game, index) => game <= (games[index - 1] ?? -1))) {
      throw new InputError('the numbers in "game" must rise; choose another output');
    }
    const moves = places.moves ? await integersAt(source, places.moves) : new Int32Array();
    const bytesIn = (first: number, end: number): number[] => {
      const plies = total(moves.subarray(first, end));
      return this.#columns.map(([, each]) => rowBytes(each) * (each.perMove ? plies : end - first));
    };
    while (games[this.#settled] === this.#settled) this.#settled++;
    this.#saved = bytesIn(0, this.#settled);
    const next = this.#columns.map(([name], column) => places[name].start + this.#saved[column]);
    for (let index = this.#settled; index < games.length; index++) {
      const rows: Rows = [];
      for (const [column, bytes] of bytesIn(index, index + 1).entries()) {
        rows.push(await source.read((next[column] += bytes) - bytes, bytes));
      }
      this.#held.set(games[index], rows);
    }
  }
}
