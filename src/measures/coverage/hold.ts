// Reads the other side, and makes the sets in which the input is looked up.

import type { Pool } from '../../records/context.js';
import { visit, type Locations } from '../../records/locations.js';
import { sharedArray } from '../../structures/arrays.js';
import { SLACK } from '../../structures/feature-sets.js';
import { passagesOf } from '../../text/inspect.js';
import type { Held, HoldRequest } from '../measure.js';
import type { Probe } from './scan.js';

/** Bytes for each feature: while the sets are gathered and shared, and in each thread's index. */
const FEATURE = 28;
const FEATURE_ON_THREAD = 24;
/** So many records are read between two yields. */
const STRIDE = 1024;

let lastKey = 0;

/**
 * Prefix filtering (Chaudhuri, Ganti and Kaushik, 2006): a text that has a share t of a set has one of any
 * (1 - t) × size + 1 of its features. The rarest are taken, so that a test set's boilerplate makes no candidates.
 */
function prefixLength(size: number, threshold: number): number {
  return Math.min(size - Math.ceil(threshold * size - SLACK) + 1, size);
}

export async function hold(pool: Pool, records: Locations, { criteria, top, brute }: HoldRequest): Promise<Held> {
  const { budget, context, monitor } = pool;
  const { kernel, parts } = context;
  const count = records.positions.length;
  const [offsets, prefixEnds] = [1, 0].map((more) => sharedArray(Int32Array, count * parts + more));
  const scopes = sharedArray(Float64Array, count);
  const short: number[] = [];
  const languages: (string | null)[] = [];
  const requireRoom = (read: number): void => {
    const cost = offsets[read * parts] * (FEATURE + FEATURE_ON_THREAD * pool.threads);
    if (cost <= budget.free) return;
    const otherwise = ', or name the smaller side with --against';
    budget.require((cost * count) / read, 'holding the records of --against needs', otherwise);
  };
  kernel.lookup.open();
  for (const record of visit(context.reader, records)) {
    kernel.features.make();
    for (let part = 0, set = record * parts; part < parts; part++, set++) {
      offsets[set + 1] = kernel.lookup.add(part);
      prefixEnds[set] = offsets[set] + prefixLength(offsets[set + 1] - offsets[set], brute ? 0 : criteria.threshold);
    }
    scopes[record] = kernel.features.scope ?? 0;
    if (kernel.features.isShort) short.push(record);
    if (criteria.sameCodeLanguage) languages.push(context.detectLanguage?.(passagesOf(kernel)) ?? null);
    requireRoom(record + 1);
    if (record % STRIDE === 0) await monitor.yieldToEventLoop();
  }
  const features = kernel.lookup.takeFeatures({ offsets, prefixEnds });
  const probe: Probe = { key: ++lastKey, features, offsets, prefixEnds, scopes, criteria, top };
  return { probe, short, languages: criteria.sameCodeLanguage ? languages : undefined };
}
