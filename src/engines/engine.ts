// What runs on Spark. The rest is refused before Spark starts.

import { UsageError } from '../errors.js';
import type { Job, JobSettings } from '../run/run.js';

export function notOnSpark(what: string): UsageError {
  return new UsageError(
    `${what} does not run on Spark.\nUse the local engine. Spark runs pairs, groups, dedup and buckets by Jaccard with --method lsh, pairs by cosine, and similar for one query.`,
  );
}

export function assertEngine({ engine, master, sparkConf, partitions }: JobSettings): void {
  if (engine !== 'spark' && (master ?? sparkConf ?? partitions) !== undefined) {
    throw new UsageError('--master, --spark-conf and --partitions are for Spark.\nPass --engine spark too.');
  }
}

/** For the commands that join all records. */
export function assertRunsOnSpark({ settings, plan: { method, criteria, note } }: Job, { cosine = false } = {}): void {
  if (settings.engine !== 'spark' || method === 'lsh') return;
  if (note) throw notOnSpark(`a threshold or recall that needs the exact method`);
  if (!cosine || criteria.measure !== 'cosine' || method !== 'exact')
    throw notOnSpark(`this command with --measure ${criteria.measure} and --method ${method}`);
  if (criteria.sameCodeLanguage) throw notOnSpark('--same-code-language with cosine');
}
