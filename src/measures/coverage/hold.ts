// Reads the other side, and makes the inverted index in which the input is looked up.

import { TwinsiftError } from '../../errors.js';
import { MAX_TERMS } from '../../kernel/codes.js';
import { LimitError } from '../../kernel/limits.js';
import type { Pool } from '../../records/context.js';
import { visit, type Locations } from '../../records/locations.js';
import { sharedArray } from '../../structures/arrays.js';
import { SLACK, type FeatureSets } from '../../structures/feature-sets.js';
import { countSetsByFeature } from '../../structures/postings.js';
import { groupBy, type SparseRows } from '../../structures/sparse-rows.js';
import { passagesOf } from '../../text/inspect.js';
import { grouped } from '../../wording.js';
import type { Held, HoldRequest } from '../measure.js';
import type { Probe } from './scan.js';

/** Bytes for each distinct feature: while the index is made, and in each thread's copy of it. */
const TERM = 100;
const TERM_ON_THREAD = 44;
const SMALLER_SIDE = 'name the smaller side with --against, or look for a part of it at a time';

let lastKey = 0;

/**
 * Prefix filtering (Chaudhuri, Ganti and Kaushik, 2006): a text that has a share t of a set has one of any
 * (1 - t) × size + 1 of its features. So only that many, the rarest, get postings, and a test set's boilerplate has none.
 */
function prefixPostings(sets: FeatureSets, threshold: number): SparseRows {
  const { offsets, items, parts } = sets;
  const frequencies = countSetsByFeature(sets);
  const keys = new Int32Array(items.length).fill(-1);
  const owners = new Int32Array(items.length);
  for (let set = 0; set + 1 < offsets.length; set++) {
    const [first, last] = [offsets[set], offsets[set + 1]];
    const end = Math.min(last - Math.ceil(threshold * (last - first) - SLACK) + 1, last);
    let next = first;
    // Most sets have enough features of their own, which spares them the sort.
    for (let i = first; i < last && next < end; i++) if (frequencies[items[i]] === 1) keys[next++] = items[i];
    if (next < end) {
      const rarestFirst = items.slice(first, last).sort((a, b) => frequencies[a] - frequencies[b]);
      keys.set(rarestFirst.subarray(0, end - first), first);
    }
    owners.fill(Math.floor(set / parts), first, end);
  }
  const places = groupBy(keys, sets.vocabulary);
  return { offsets: places.offsets, items: places.items.map((place) => owners[place]) };
}

function shared(numbers: Int32Array): Int32Array {
  const copy = sharedArray(Int32Array, numbers.length);
  copy.set(numbers);
  return copy;
}

const sharedRows = ({ offsets, items }: SparseRows): SparseRows => ({ offsets: shared(offsets), items: shared(items) });

export async function hold(pool: Pool, records: Locations, request: HoldRequest): Promise<Held> {
  const { budget, context, monitor } = pool;
  const { kernel, parts } = context;
  const { criteria, top, brute } = request;
  const count = records.positions.length;
  const offsets = new Int32Array(count * parts + 1);
  const scopes = sharedArray(Float64Array, count);
  const short: number[] = [];
  const languages: (string | null)[] = [];
  kernel.sets.open(0);
  try {
    for (const record of visit(context.reader, records)) {
      kernel.features.make();
      for (let part = 0; part < parts; part++) offsets[record * parts + part + 1] = kernel.sets.addPart(part);
      scopes[record] = kernel.features.scope ?? 0;
      if (kernel.features.isShort) short.push(record);
      if (criteria.sameCodeLanguage) languages.push(context.detectLanguage?.(passagesOf(kernel)) ?? null);
      if (record % 1024 === 0) await monitor.yieldToEventLoop();
    }
  } catch (error) {
    if (!(error instanceof LimitError)) throw error;
    throw new TwinsiftError(
      `--against is held in memory, and has more than ${grouped(MAX_TERMS)} distinct features.\nTo hold fewer, ${SMALLER_SIDE}.`,
    );
  }
  const sets = kernel.sets.setsUpTo(offsets);
  const cost = sets.vocabulary * (TERM + TERM_ON_THREAD * pool.threads) + sets.items.length * (20 + 4 * pool.threads);
  budget.require(cost, 'holding the records of --against needs', `; or ${SMALLER_SIDE}`);
  const probe: Probe = {
    key: ++lastKey,
    scopes,
    terms: shared(kernel.sets.terms()),
    sets: sharedRows(sets),
    postings: sharedRows(prefixPostings(sets, brute ? 0 : criteria.threshold)),
    criteria,
    top,
  };
  return { probe, short, languages: criteria.sameCodeLanguage ? languages : undefined };
}
