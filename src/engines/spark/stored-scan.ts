// What the first pass found in a partition: each record's place, id, status and original. Spark keeps that beside the
// partition, about 25 bytes a record, and later stages read only the records that they need.

import { deserialize, serialize } from 'node:v8';
import type { Source } from '../../formats/source.js';
import { BLOCK_CAPACITY, NO_ID, Place } from '../../kernel/codes.js';
import type { Distinct } from '../../pipeline/collapse.js';
import type { Block } from '../../records/block.js';
import { Collection } from '../../records/collection.js';
import { concatenateArrays } from '../../structures/arrays.js';
import type { PartitionTask } from './task.js';
import { Stream } from './wire.js';

export interface Scan {
  collection: Collection;
  distinct: Distinct;
  /** Whether the scan detected a file anew. Its records then lie elsewhere than in the file as it opens. */
  isRevised: boolean;
}

/** A `Block` without its hashes. */
interface StoredBlock extends Pick<Block, 'base' | 'statuses'> {
  places: Uint8Array;
  originals: Int32Array;
}

/** The records of a block span fewer bytes than this, so their offsets and the ends of their ids fit in a word. */
const MOST_SPANNED = 1 << 27;

function storedBlock({ collection, distinct }: Scan, from: number, to: number): StoredBlock {
  const count = to - from;
  const base = collection.offset(from);
  const words = new Uint32Array(Place.Ids * count);
  let ids = '';
  for (let i = 0, idEnd = 0; i < count; i++) {
    const id = collection.writtenId(from + i);
    ids += id ?? '';
    idEnd += Buffer.byteLength(id ?? '');
    words[Place.Offset * count + i] = collection.offset(from + i) - base;
    words[Place.Length * count + i] = collection.length(from + i);
    words[Place.FeatureCount * count + i] = collection.featureCount(from + i);
    words[Place.IdEnd * count + i] = id === undefined ? idEnd | NO_ID : idEnd;
  }
  return {
    base,
    places: Buffer.concat([new Uint8Array(words.buffer), Buffer.from(ids)]),
    statuses: collection.statuses.slice(from, to),
    originals: distinct.originals.slice(from, to),
  };
}

/** A row is (source, first record, the source's end, isRevised). Each source has one at least, which may have no block. */
export function storeScan(task: PartitionTask, scan: Scan): void {
  const { collection, isRevised } = scan;
  for (const [source, { first, last, end }] of collection.extents.entries()) {
    if (first === last) task.emit(Stream.Scan, task.partition, [source, first, end, +isRevised], new Uint8Array());
    for (let from = first, to: number; from < last; from = to) {
      to = Math.min(from + BLOCK_CAPACITY, last);
      while (collection.offset(to - 1) - collection.offset(from) >= MOST_SPANNED) to--;
      task.emit(Stream.Scan, task.partition, [source, from, end, +isRevised], serialize(storedBlock(scan, from, to)));
    }
  }
}

function blockOf({ base, places, statuses }: StoredBlock): Block {
  const name = 'a stored scan';
  return {
    base,
    statuses,
    count: statuses.length,
    // The copy starts where words can.
    places: { name, size: places.length, memory: new Uint8Array(places) },
    // Only the stage that scans has the hashes. Reading these throws.
    hashes: { name, size: 0, pieces: [] },
    largest: { bytes: 0, features: 0 },
  };
}

/** `sources` are those that were scanned. */
export function restoreScan(task: PartitionTask, sources: readonly Source[], otherSide: number | undefined): Scan {
  const stored = sources.map(() => ({ blocks: [] as StoredBlock[], end: 0 }));
  const rows = task.rows(Stream.Scan);
  for (const { numbers, blob } of rows) {
    const [source, , end] = numbers;
    stored[source].end = end;
    if (blob.length > 0) stored[source].blocks.push(deserialize(blob) as StoredBlock);
  }
  const collection = new Collection(otherSide);
  stored.forEach(({ blocks, end }, source) => collection.add(sources[source], blocks.map(blockOf), end));
  task.pool.budget.expectRecords(collection.count, collection.count);

  const pieces = stored.flatMap(({ blocks }) => blocks.map(({ originals }) => originals));
  const originals = concatenateArrays(Int32Array, pieces);
  const active = collection.compared();
  for (let index = 0; index < originals.length; index++) if (originals[index] !== index) active.remove(index);
  return { collection, distinct: { originals, active }, isRevised: rows[0].numbers[3] === 1 };
}
