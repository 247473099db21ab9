import { listing } from '../engines/index.js';
import { UsageError } from '../errors.js';
import type { Input } from '../files/given.js';
import { BUCKETS_OPTIONS, type Options } from '../options/lists.js';
import { planCall } from '../run/plan.js';
import type { Results, ShownColumns } from '../run/results.js';

export type BucketsOptions = Options<typeof BUCKETS_OPTIONS>;

/** A record in a bucket of one band. */
export interface BucketMember extends ShownColumns {
  /** From 1. With `code: 'separate'`, the bands of the code follow those of the prose. */
  band: number;
  /** The bucket's key in that band, as eight hexadecimal digits. */
  bucket: string;
  id: string;
}

/** The candidates that MinHash proposes, unchecked: each band's buckets of two or more, by key. */
export function buckets(input: Input, options: BucketsOptions = {}): Results<BucketMember> {
  const planned = planCall(BUCKETS_OPTIONS, input, options);
  if (!planned.plan.search.banding)
    throw new UsageError('no banding of sensible size suits this threshold.\nGive --bands with --rows or --hashes.');
  return listing('buckets', planned, (engine, run, parts) => engine.buckets(run, planned.plan, parts));
}
