// Notes where the features of a batch of records occur, without numbering them.

import { Growing } from '../../structures/sparse-rows.js';
import { sightingsOf, type Sightings } from './singleton-filter.js';
import { visit, type Locations } from '../../records/locations.js';
import type { Workbench } from '../../records/context.js';

function pushHighHalves(words: Uint32Array, keys: Growing<Int32Array>): void {
  for (let i = 1; i < words.length; i += 2) keys.push(words[i] | 0);
}

/** For records of one part. */
export function sightFeatures({ kernel, reader }: Workbench, records: Locations): Sightings {
  const { call } = kernel;
  const offsets = new Int32Array(records.positions.length + 1);
  const keys = new Growing(Int32Array);
  for (const record of visit(reader, records)) {
    call.makeFeatures();
    pushHighHalves(kernel.words(call.partStart(0), (call.partEnd(0) - call.partStart(0)) >>> 2), keys);
    offsets[record + 1] = keys.length;
  }
  return sightingsOf({ offsets, items: keys.view() });
}
