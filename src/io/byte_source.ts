/** Bytes that can be read in parts, so that a large file never sits in memory whole. */
export interface ByteSource {
  /** The length in bytes. */
  readonly size: number;
  /** Returns exactly `length` bytes from `offset` on. */
  read(offset: number, length: number): Promise<Uint8Array>;
}
