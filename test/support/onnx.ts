// The smallest network there is, written as the protocol buffer that onnx.proto defines: each token's vector is its row
// of a table.

const varint = (value: number): number[] => (value < 128 ? [value] : [(value & 127) | 128, ...varint(value >> 7)]);

function field(tag: number, value: number | string | Buffer | Buffer[]): Buffer {
  if (typeof value === 'number') return Buffer.from([...varint(tag << 3), ...varint(value)]);
  const bytes = Array.isArray(value) ? Buffer.concat(value) : Buffer.from(value);
  return Buffer.concat([Buffer.from([...varint((tag << 3) | 2), ...varint(bytes.length)]), bytes]);
}

const [FLOAT, INT64] = [1, 7];
const named = (name: string, type: number) => [field(1, name), field(2, field(1, field(1, type)))];

/** With `dataFile`, the table is not inside, and the caller writes it there. */
export function lookupNetwork(rows: number[][], dataFile?: string): Buffer {
  const values = dataFile
    ? [field(13, [field(1, 'location'), field(2, dataFile)]), field(14, 1)]
    : [field(9, Buffer.from(new Float32Array(rows.flat()).buffer))];
  const graph = [
    field(1, [field(1, 'table'), field(1, 'input_ids'), field(2, 'last_hidden_state'), field(4, 'Gather')]),
    field(2, 'lookup'),
    field(5, [field(1, rows.length), field(1, rows[0].length), field(2, FLOAT), field(8, 'table'), ...values]),
    field(11, named('input_ids', INT64)),
    field(12, named('last_hidden_state', FLOAT)),
  ];
  return Buffer.concat([field(1, 8), field(7, graph), field(8, field(2, 13))]);
}
