// Decides what is compared, and how matches are looked for. Options that cannot go together are refused here.

import { UsageError } from '../errors.js';
import type { Analysis } from '../kernel/features.js';
import { FOR_MATCHES, FOR_NEIGHBOURS, measureOf, MEASURES } from '../measures/index.js';
import type { Measure } from '../measures/measure.js';
import type { Criteria } from '../measures/similarity.js';
import { MAX_HASHES, type AGAINST, type MATCHING, type PREFERRING, type TEXT } from '../options/catalogue.js';
import { flagOf, type Settings } from '../options/settings.js';
import type { Search } from '../pipeline/collapse.js';
import { parseRules } from '../preference/rules.js';
import { candidateProbability, chooseBanding, type Banding } from '../text/banding.js';
import { tokenRulesOf } from '../text/token-rules.js';
import { grouped, listed, percent } from '../wording.js';

export type PlanSettings = Partial<Settings<typeof MATCHING & typeof TEXT & typeof PREFERRING & typeof AGAINST>>;

export const DEFAULT_THRESHOLD = 0.7;
export const DEFAULT_RECALL = 0.99;
const MAX_SKIP_VARIANTS = 1000;

/** A command's defaults. One that ranks neighbours has no threshold. */
export interface Defaults {
  measure: Measure;
  threshold: number | undefined;
  /** Whether the options of every measure apply, whichever is chosen. */
  showsAllMeasures?: boolean;
  /** Whether it removes records, so that a doubt about a file has to stop it. */
  deletes?: boolean;
}

export const MATCHES: Defaults = { measure: FOR_MATCHES, threshold: DEFAULT_THRESHOLD };
export const NEIGHBOURS: Defaults = { measure: FOR_NEIGHBOURS, threshold: undefined };

export interface SearchPlan extends Search {
  threshold: number | undefined;
  banding?: Banding;
  /** The chance of finding a pair that scores just the threshold. */
  recall: number | undefined;
  dateOrder?: PlanSettings['dateOrder'];
  /** Why the method is not the one asked for. */
  note?: string;
}

function givenBanding({ bands, rows, hashes, recall }: PlanSettings): Banding | undefined {
  const given = [bands, rows, hashes].filter((value) => value !== undefined).length;
  if (given === 0) return undefined;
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

/** The measure-specific options that were given. Refuses those of another measure. */
function measureOptions(settings: Record<string, unknown>, chosen: Measure, allowsAll = false): Criteria['options'] {
  const given: Record<string, unknown> = {};
  for (const { name, title, embedding, options: { names = [], purpose } = {} } of MEASURES) {
    for (const option of names.filter((option) => settings[option] !== undefined)) {
      given[option] = settings[option];
      if ([chosen, chosen.borrows].some((taker) => taker?.options?.names.includes(option))) continue;
      if (allowsAll && !embedding) continue;
      throw new UsageError(
        `${listed(names.map(flagOf))} ${purpose} for ${title}, and the measure is ${chosen.name}.\nPass --measure ${name}, or leave them out.`,
      );
    }
  }
  return given;
}

function assertCompatible(
  { method, requireCode, code, against }: PlanSettings,
  measure: Measure,
  banded: boolean,
): void {
  if (measure.lookup && against === undefined) {
    throw new UsageError(
      `--measure ${measure.name} looks for the records of --against in the input, and only dedup, pairs, report, explain and tune can do that.\n` +
        'Pass --against to one of those, or take --measure containment for excerpts within one collection.',
    );
  }
  if (banded && method && method !== 'lsh') {
    throw new UsageError(
      `--method ${method} uses no bands.\nLeave out --bands, --rows and --hashes, or use --method lsh.`,
    );
  }
  if (!measure.hasBands && (banded || method === 'lsh')) {
    throw new UsageError(
      `MinHash bands work only for Jaccard, and the measure is ${measure.name}.\nPass --measure jaccard, or leave out --method lsh and the bands.`,
    );
  }
  if (measure.embedding && code === 'separate')
    throw new UsageError(
      `--code separate does not go with --measure ${measure.name}, which embeds a text whole.\nPass --code drop or --code only.`,
    );
  if (method === 'approximate' && !measure.approximation) {
    const names = MEASURES.flatMap(({ name, approximation }) => (approximation ? name : []));
    throw new UsageError(
      `--method approximate is for ${listed(names)}, and the measure is ${measure.name}.\nPass --measure ${listed(names, 'or')}, or leave out --method.`,
    );
  }
  if (requireCode && code !== 'separate')
    throw new UsageError('--require-code needs code to be scored apart.\nPass --code separate too.');
}

/** For a command that takes `--against` only as a test set. */
export function assertTestSet(command: string, { against }: PlanSettings, { criteria }: Search): void {
  if (against === undefined || measureOf(criteria).lookup) return;
  const names = listed(
    MEASURES.flatMap(({ name, lookup }) => (lookup ? name : [])),
    'or',
  );
  throw new UsageError(
    `${command} takes --against only with --measure ${names}.\nPass that too, or name both collections as the input.`,
  );
}

export function planSearch(settings: PlanSettings, defaults: Defaults): SearchPlan {
  const { recall = DEFAULT_RECALL, requireCode, sameCodeLanguage } = settings;
  const measure = measureOf({ measure: settings.measure ?? defaults.measure.name });
  const threshold = settings.threshold ?? (defaults.threshold && (measure.threshold ?? defaults.threshold));
  const given = givenBanding(settings);
  assertCompatible(settings, measure, given !== undefined);
  const options = measureOptions(settings, measure, defaults.showsAllMeasures);
  const method = settings.method ?? (given || (measure.hasBands && threshold !== undefined) ? 'lsh' : 'exact');
  const criteria = { measure: measure.name, threshold: threshold ?? 0, requireCode, sameCodeLanguage, options };
  const preference = parseRules(settings.prefer);
  const allowsShortlist = settings.method === undefined || method === 'approximate';
  const plan = { criteria, threshold, method, recall: 1, allowsShortlist, preference, dateOrder: settings.dateOrder };
  if (method === 'approximate') return { ...plan, recall: undefined };
  if (method !== 'lsh')
    return settings.method ? plan : { ...plan, approximateFrom: measure.approximation?.defaultFrom };

  const banding = given ?? chooseBanding(threshold ?? DEFAULT_THRESHOLD, recall);
  if (banding)
    return { ...plan, banding, recall: threshold === undefined ? undefined : candidateProbability(threshold, banding) };
  const note = `no banding of sensible size finds ${percent(recall)} of the pairs at threshold ${threshold ?? DEFAULT_THRESHOLD}, so the exact method was used.`;
  return { ...plan, method: 'exact', note };
}

/** All but the stop words, which have to be read. */
export function planAnalysis(settings: Settings<typeof TEXT>, measure: Measure): Omit<Analysis, 'stopwords'> {
  const { markdown = false, code, unit, stem } = settings;
  const { minTokenLength = 0, minTokens = 0, skipGrams = 0, hashFeatures = 0 } = settings;
  const shingle = settings.shingle ?? measure.shingle;
  if (skipGrams > 0 && shingle === 1)
    throw new UsageError('--skip-grams needs shingles of two tokens or more.\nPass --shingle 2 too.');
  let variants = 1;
  for (let skips = 1; skips <= skipGrams; skips++) variants *= (shingle - 1 + skips) / skips;
  if (variants > MAX_SKIP_VARIANTS) {
    throw new UsageError(
      `--skip-grams ${skipGrams} with --shingle ${shingle} makes more than ${grouped(MAX_SKIP_VARIANTS)} features of each token.\nLower one of the two.`,
    );
  }
  return {
    markdown,
    code,
    unit,
    stem,
    minTokenLength,
    minTokens,
    shingle,
    skipGrams,
    hashFeatures,
    ...tokenRulesOf(settings),
  };
}
