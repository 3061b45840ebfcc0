import { alignUp, bytesOf } from "../../gpu/buffer.ts";

export interface TensorData {
  readonly dtype: string;
  readonly shape: readonly number[];
  readonly data: ArrayBufferView;
}

export function writeSafetensors(
  tensors: Readonly<Record<string, TensorData>>,
  metadata: Readonly<Record<string, string>> = {},
): Uint8Array<ArrayBuffer> {
  let end = 0;
  const entries = Object.entries(tensors).map((
    [name, { dtype, shape, data }],
  ) => [name, { dtype, shape, data_offsets: [end, end += data.byteLength] }]);
  const json = JSON.stringify({ __metadata__: metadata, ...Object.fromEntries(entries) });
  const header = new TextEncoder().encode(json);
  let offset = 8 + alignUp(header.length, 8);
  const file = new Uint8Array(offset + end).fill(" ".charCodeAt(0), 8, offset);
  new DataView(file.buffer).setBigUint64(0, BigInt(offset - 8), true);
  file.set(header, 8);
  for (const { data } of Object.values(tensors)) {
    file.set(bytesOf(data), offset);
    offset += data.byteLength;
  }
  return file;
}
