// Finds every repeated run, in three passes that each read fewer records than the one before:
//
// 1. Tally the minimizers of all runs. A run can repeat only if its minimizer does.
// 2. Tally the runs whose minimizer repeats.
// 3. Join the repeated runs to passages, and find their offsets.
//
// Tallies go to the partition of their key, and those that repeat come back to their batch. So a thread holds one batch
// or one partition at a time, and the rest may wait on disk.

import { Status } from '../kernel/codes.js';
import { recordsOf, type RepeatRule } from '../kernel/passages.js';
import type { Collection, Corpus } from '../records/collection.js';
import { Shuffle } from '../runtime/shuffle.js';
import { Growing, sharedArray } from '../structures/arrays.js';
import { LOCATE, MERGE, TALLY, type Batch, type Located } from './tasks.js';

/** In bytes of records. */
const LARGEST_BATCH = 1 << 20;
/** What a batch and those that wait behind it may cost, for each of its bytes. */
const BATCH_COST = 48;
/** Few texts have shorter tokens. */
const TOKEN_BYTES = 4;
/** Each batch sends something to each partition, so there are more only if memory asks for it. */
const USUAL_PARTITIONS = 512;
/** Of the free memory, what each of the two shuffles that are alive at once may hold. */
const SHUFFLE_SHARE = 0.12;
const AHEAD = 4;

interface Search extends Corpus {
  rule: RepeatRule;
  batchSize: number;
  /** The first position of each batch, and the end of the last. */
  starts: Int32Array;
}

/** What a pass leaves for the next. */
interface Candidates {
  /** 1 for a record that is still to be read, besides those that the merged tallies name. */
  flags: Uint8Array;
  /** Undefined before the first pass. */
  merged?: Shuffle;
}

/** No batch has records of both sides. */
function batchStarts(collection: Collection, size: number): { starts: Int32Array; bytes: number } {
  const { count, boundary } = collection;
  const starts = new Growing(Int32Array);
  let bytes = 0;
  for (let position = 0, next = 0; position < count; bytes += collection.length(position++)) {
    if (bytes < next && position !== boundary) continue;
    starts.push(position);
    next = bytes + size;
  }
  starts.push(count);
  const shared = sharedArray(Int32Array, starts.length);
  shared.set(starts.view());
  return { starts: shared, bytes };
}

/** Those that start before `end`. */
function* batchesOf(
  { collection, rule, starts }: Search,
  { flags, merged }: Candidates,
  end: number,
): Generator<Batch> {
  for (let batch = 0; starts[batch] < end; batch++) {
    const tallies = merged?.read(batch) ?? new Uint8Array();
    if (merged && tallies.length === 0) continue;
    const named = recordsOf(tallies);
    for (let i = 0; i < named.length; i++) flags[named[i]] = 1;
    const positions = new Growing(Int32Array);
    for (let position = starts[batch]; position < starts[batch + 1]; position++)
      if (flags[position]) positions.push(position);
    if (positions.length > 0) yield { rule, records: collection.locate(positions.toArray()), merged: tallies };
  }
  merged?.close();
}

function* extended<More>(batches: Iterable<Batch>, more: More): Generator<Batch & More> {
  for (const batch of batches) yield { ...batch, ...more };
}

function shuffleTo(destinations: number, { scratch, pool }: Search): Shuffle {
  return new Shuffle(destinations, scratch, SHUFFLE_SHARE * pool.budget.free);
}

async function merge(search: Search, tallies: Shuffle): Promise<Shuffle> {
  const { pool, rule, starts } = search;
  const merged = shuffleTo(starts.length - 1, search);
  function* partitions(): Generator<{ rule: RepeatRule; tallies: Uint8Array; starts: Int32Array }> {
    for (let i = 0; i < tallies.destinations; i++) yield { rule, tallies: tallies.read(i), starts };
    tallies.close();
  }
  for await (const [repeated] of pool.map(MERGE, partitions(), { ahead: AHEAD })) await merged.add(repeated);
  pool.budget.reclaim();
  return merged;
}

/** One of the first two passes. It also counts the tokens that it reads of the first side. */
async function tally(
  search: Search,
  keys: 'minimizers' | 'runs',
  candidates: Candidates,
  mostKeys: number,
): Promise<Candidates & { tokens: number }> {
  const { pool, collection, batchSize } = search;
  const { count: total, boundary = total } = collection;
  const fitting = Math.min(mostKeys / (batchSize / 16), USUAL_PARTITIONS);
  const partitions = Math.ceil(Math.max(fitting, (2 * mostKeys) / pool.budget.maxTerms, 1));
  const shuffle = shuffleTo(partitions, search);
  const flags = new Uint8Array(total);
  const stage = keys === 'runs' ? 'scoring' : 'counting';
  let tokens = 0;
  const batches = extended(batchesOf(search, candidates, total), { keys, partitions });
  for await (const [tallied, { records }] of pool.map(TALLY, batches, { ahead: AHEAD })) {
    await shuffle.add(tallied.tallies);
    for (const position of tallied.sharers) flags[position] = 1;
    if (records.positions[0] < boundary) tokens += tallied.tokens;
    pool.monitor.progress({ stage, unit: 'records', done: records.positions.at(-1)! + 1, total });
  }
  pool.monitor.progress({ stage, unit: 'records', done: total, total });
  return { flags, merged: await merge(search, shuffle), tokens };
}

export interface FoundPassages {
  /** How many tokens the first side has. */
  tokens: number;
  /** The third pass, batch by batch. */
  batches: AsyncGenerator<Located>;
}

export async function findPassages(
  corpus: Corpus,
  given: Omit<RepeatRule, 'boundary'> & { splitSize: number; trims: boolean },
): Promise<FoundPassages> {
  const { collection, pool } = corpus;
  const { minLength, boilerplate, splitSize, trims } = given;
  const batchSize = Math.min(splitSize, LARGEST_BATCH, pool.budget.perBatch / BATCH_COST);
  const { starts, bytes } = batchStarts(collection, batchSize);
  const search = { ...corpus, rule: { minLength, boilerplate, boundary: collection.boundary }, batchSize, starts };

  const all = { flags: collection.statuses.map((status) => Number(status === Status.Compared)) };
  const density = Math.min(4 / (minLength + 3), 1);
  const { tokens, ...sifted } = await tally(search, 'minimizers', all, (density * bytes) / TOKEN_BYTES);
  const repeating = await tally(search, 'runs', sifted, bytes / TOKEN_BYTES);

  async function* batches(): AsyncGenerator<Located> {
    const total = collection.boundary ?? collection.count;
    const inputs = extended(batchesOf(search, repeating, total), { trims });
    for await (const [located] of pool.map(LOCATE, inputs, { ahead: AHEAD })) yield located;
  }
  return { tokens, batches: batches() };
}
