// Checks the runs of a data page (Parquet's hybrid of run lengths and bit packing) before the library decodes them. That
// would read on past the end of the levels, and end the process at a run of billions.

import type { PageHeader } from 'hyparquet';
import { readVarInt } from 'hyparquet/src/thrift.js';
import { readerOf } from './footer.js';
import type { Field } from './schema.js';

/** Writers pad a last run that is packed. */
const PADDING = 1 << 16;

/** How many values the runs have. It stops at the run that reaches `wanted`, and leaves out the padding. */
function valuesIn(runs: Uint8Array, width: number, wanted: number): number {
  const reader = readerOf(runs);
  let count = 0;
  while (count < wanted && reader.offset < runs.length) {
    const header = readVarInt(reader);
    const isPacked = header & 1;
    const length = (header >>> 1) * (isPacked ? 8 : 1);
    if (length > wanted + PADDING) throw new Error('a run is too long');
    reader.offset += isPacked ? (length * width) / 8 : Math.ceil(width / 8);
    // Some leave out the unused bytes of the last eight values.
    if (reader.offset - runs.length >= (isPacked ? width : 1)) break;
    count += isPacked ? Math.min(length, wanted - count) : length;
  }
  return count;
}

/** `page` is decompressed. */
export function assertSoundRuns(
  page: Uint8Array,
  { data_page_header: first, data_page_header_v2: second }: PageHeader,
  leaf: Field,
): void {
  const { num_values: entries, encoding } = (first ?? second)!;
  const stated = [second?.repetition_levels_byte_length, second?.definition_levels_byte_length];
  let at = 0;
  for (const [i, highest] of [leaf.repetition, leaf.definition].entries()) {
    if (highest === 0) continue;
    // Version 1 has the size before the levels, and version 2 in the header.
    const size = stated[i] ?? readerOf(page).view.getUint32(at, true);
    if (stated[i] === undefined) at += 4;
    if (valuesIn(page.subarray(at, at + size), 32 - Math.clz32(highest), entries) !== entries)
      throw new Error('its levels do not fit its header');
    at += size;
  }
  if (encoding !== 'RLE' && !encoding.endsWith('_DICTIONARY')) return;
  const values = page.subarray(at);
  // Booleans start with their length, and indexes with their width.
  if (leaf.element.type === 'BOOLEAN') valuesIn(values.subarray(4), 1, entries);
  else if (values[0] > 0) valuesIn(values.subarray(1), values[0], entries);
}
