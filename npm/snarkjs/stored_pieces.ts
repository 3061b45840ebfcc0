/** The pieces of a key that zk-email's helpers have put in IndexedDB, through localforage. */
import { InputError } from "../../src/gpu/errors.ts";
import { SECTION_LETTERS } from "./pieces.ts";

const [DATABASE, STORE] = ["localforage", "keyvaluepairs"];

/** What is used of IndexedDB, whose types Deno lacks. */
interface Pending<T> {
  readonly result: T;
  readonly transaction: { abort(): void };
  onsuccess(): void;
  onerror(event: Event): void;
  onupgradeneeded(): void;
}

interface Database {
  readonly objectStoreNames: { contains(name: string): boolean };
  transaction(store: string): { objectStore(name: string): { get(key: string): Pending<unknown> } };
  close(): void;
}

function settled<T>(request: Pending<T>): Promise<T | undefined> {
  return new Promise((resolve) => {
    request.onsuccess = (): void => resolve(request.result);
    request.onerror = (event): void => (event.preventDefault(), resolve(undefined));
    // Opening a database that is not there would create it.
    request.onupgradeneeded = (): void => request.transaction.abort();
  });
}

async function openDatabase(): Promise<Database | undefined> {
  try {
    return await settled<Database>(Object(globalThis).indexedDB.open(DATABASE));
  } catch {
    // The page may have no storage, and then has no pieces.
  }
}

/** Nothing if the first piece is not there. */
export async function storedPieces(name: string): Promise<(ArrayBuffer | Blob)[] | undefined> {
  const database = await openDatabase();
  try {
    if (!database?.objectStoreNames.contains(STORE)) return undefined;
    const pieces: (ArrayBuffer | Blob)[] = [];
    for (const letter of SECTION_LETTERS) {
      const piece = await settled(
        database.transaction(STORE).objectStore(STORE).get(name + letter),
      );
      if (piece) pieces.push(piece as ArrayBuffer | Blob);
      else if (pieces.length === 0) return undefined;
      else throw new InputError(`${name + letter} is missing from IndexedDB; download it again`);
    }
    return pieces;
  } finally {
    database?.close();
  }
}
