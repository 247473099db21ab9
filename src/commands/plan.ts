// Decides how matches are looked for.

import { UsageError } from '../errors.js';
import { candidateProbability, chooseBanding, type Banding } from '../match/banding.js';
import { MAX_HASHES, type MATCHING } from '../options/catalogue.js';
import type { Settings } from '../options/settings.js';
import { percent } from '../wording.js';

type MatchSettings = Settings<typeof MATCHING>;

const DEFAULT_THRESHOLD = 0.7;
const DEFAULT_RECALL = 0.99;

export interface Plan {
  measure: 'jaccard';
  threshold: number;
  method: 'lsh' | 'exact' | 'brute';
  banding?: Banding;
  /** The chance of finding a pair that scores just the threshold. */
  recall: number;
  /** Why the method is not the one asked for. */
  note?: string;
}

function givenBanding({ bands, rows, hashes, recall, method = 'lsh' }: MatchSettings): Banding | undefined {
  const given = [bands, rows, hashes].filter((value) => value !== undefined).length;
  if (given === 0) return undefined;
  if (method !== 'lsh')
    throw new UsageError(
      `--method ${method} uses no bands.\nLeave out --bands, --rows and --hashes, or use --method lsh.`,
    );
  if (recall !== undefined)
    throw new UsageError('--recall chooses the bands and rows.\nGive either it, or --bands with --rows or --hashes.');
  if (given === 1)
    throw new UsageError(
      'a banding takes two numbers.\nGive --bands with --rows or --hashes, as in --bands 20 --rows 5.',
    );

  const banding = { bands: bands ?? hashes! / rows!, rows: rows ?? hashes! / bands! };
  const total = banding.bands * banding.rows;
  if (!Number.isInteger(banding.bands) || !Number.isInteger(banding.rows) || total !== (hashes ?? total)) {
    throw new UsageError(
      `--hashes ${hashes} must be bands times rows.\nChoose numbers that divide, as in --hashes 60 --bands 12.`,
    );
  }
  if (total > MAX_HASHES)
    throw new UsageError(
      `${total} hashes are more than the ${MAX_HASHES} allowed.\nUse fewer bands or rows, or --method exact.`,
    );
  return banding;
}

export function planSearch(settings: MatchSettings): Plan {
  const { measure = 'jaccard', threshold = DEFAULT_THRESHOLD, method = 'lsh', recall = DEFAULT_RECALL } = settings;
  const banding = givenBanding(settings) ?? (method === 'lsh' ? chooseBanding(threshold, recall) : undefined);
  if (banding) return { measure, threshold, method, banding, recall: candidateProbability(threshold, banding) };
  if (method !== 'lsh') return { measure, threshold, method, recall: 1 };
  const note = `no banding of sensible size finds ${percent(recall)} of the pairs at threshold ${threshold}, so the exact method was used.`;
  return { measure, threshold, method: 'exact', recall: 1, note };
}
