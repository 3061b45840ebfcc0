/** The messages between a worker thread and the process that holds its WebGPU objects. */

/** The thread numbers each object itself, so that it need not wait for one to be made. */
export type Id = number;

/** Dawn's `GPU`, which is there from the start. */
export const ROOT: Id = 0;

/** Stands for an object among a call's arguments. */
export interface Reference {
  readonly "#": Id;
}

export interface Call {
  readonly target: Id;
  readonly name: string;
  readonly args: readonly unknown[];
  /** The number of the object that it makes, and of its answer. */
  readonly result?: Id;
}

export interface Written {
  /** From the start of the mapping. */
  readonly offset: number;
  readonly bytes: Uint8Array;
}

export type Command =
  /** `ask` is for a method that gives a promise. */
  | { readonly kind: "call" | "ask" } & Call
  | { readonly kind: "queue"; readonly target: Id; readonly result: Id }
  | { readonly kind: "label"; readonly target: Id; readonly label: string }
  | { readonly kind: "unmap"; readonly target: Id; readonly written: readonly Written[] }
  | { readonly kind: "release"; readonly target: Id };

/** An instance of one of WebGPU's classes, by its attributes. */
export interface Snapshot {
  readonly type: string;
  readonly fields: Record<string, unknown>;
}

export interface Thrown {
  readonly name: string;
  readonly message: string;
  readonly isDomException: boolean;
  readonly reason?: string;
}

export interface ClassOutline {
  readonly methods: readonly string[];
  readonly hasLabel: boolean;
  readonly constants: Record<string, number>;
}

export type Notice =
  | { readonly kind: "classes"; readonly classes: Record<string, ClassOutline> }
  | { readonly kind: "answer"; readonly result: Id; readonly value: unknown }
  | { readonly kind: "refusal"; readonly result: Id; readonly thrown: Thrown }
  | { readonly kind: "uncaptured"; readonly error: Snapshot }
  | { readonly kind: "lost"; readonly message: string };
