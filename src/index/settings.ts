// The options that an index stores. They are fixed when it is made, and later calls must agree with them.

import { UsageError } from '../errors.js';
import { loadStopwords } from '../input/stopwords.js';
import { cosine } from '../measures/cosine/index.js';
import { jaccard } from '../measures/jaccard/index.js';
import type { Measure } from '../measures/measure.js';
import { STORED_OPTIONS } from '../options/lists.js';
import { flagOf, validate, type Given } from '../options/settings.js';
import { Monitor, type Hooks } from '../runtime/monitor.js';
import { MATCHES, planAnalysis, planSearch } from '../run/search-plan.js';
import { candidateProbability } from '../text/banding.js';
import { loadStemmer } from '../text/stemmer.js';
import type { IndexSettings } from './store/facts.js';
import { areSameColumns, withinNames } from './within.js';

export type StoredOptions = Given<typeof STORED_OPTIONS>;

export const UNICODE = process.versions.unicode ?? 'unknown';

/** Splits options into those that the catalogue has, and the rest. */
export function split<Options extends object, C extends object>(
  options: Options,
  catalogue: C,
): [Pick<Options, keyof C & keyof Options>, Omit<Options, keyof C>] {
  const part = (isIn: boolean): object =>
    Object.fromEntries(Object.entries(options).filter(([name]) => Object.hasOwn(catalogue, name) === isIn));
  return [part(true), part(false)] as never;
}

/** What the call says about reading a stop list. */
export type Reading = Hooks & { encoding?: string | undefined };

async function stopwordsOf(sources: readonly string[] = [], reading: Reading): Promise<string[]> {
  return [...new Set(await loadStopwords(sources, new Monitor(reading), reading.encoding))].sort();
}

export async function makeIndexSettings(options: StoredOptions, reading: Reading): Promise<IndexSettings> {
  const settings = validate(STORED_OPTIONS, options);
  const { html, seed, stem, shingle, cosineShingle = shingle ?? cosine.shingle } = settings;
  const { criteria, banding } = planSearch(settings, MATCHES);
  const analysis = { ...planAnalysis(settings, jaccard), stopwords: await stopwordsOf(settings.stopwords, reading) };
  // These fail now if they are to fail, and not once the file is there.
  if (cosineShingle > 1) planAnalysis({ ...settings, shingle: cosineShingle }, cosine);
  if (stem !== undefined) await loadStemmer(stem);
  const within = settings.within?.length ? withinNames(settings.within) : undefined;
  return { analysis, cosineShingle, html, threshold: criteria.threshold, banding, seed, within, unicode: UNICODE };
}

export function conflict(path: string, name: string, stored: string | number | boolean | undefined): UsageError {
  const flag = flagOf(name);
  const made = stored === true ? `with ${flag}` : stored ? `with ${flag} ${stored}` : `without ${flag}`;
  return new UsageError(`${path} was made ${made}.\nLeave ${flag} out, or build a new index.`);
}

/** Only the options that were given count. */
export async function assertAgrees(
  path: string,
  made: IndexSettings,
  options: StoredOptions,
  reading: Reading,
): Promise<void> {
  const settings = validate(STORED_OPTIONS, options);
  const { analysis, banding, threshold } = made;
  const { stopwords, ...stored } = {
    symbols: false,
    ...made,
    ...analysis,
    ...banding,
    hashes: banding && banding.bands * banding.rows,
  };
  for (const name of Object.keys(STORED_OPTIONS) as (keyof StoredOptions)[]) {
    if (options[name] === undefined) continue;
    if (name === 'stopwords') {
      if ((await stopwordsOf(settings.stopwords, reading)).join('\n') === stopwords.join('\n')) continue;
      throw conflict(path, name, stopwords.length > 0 && 'of another list');
    } else if (name === 'within') {
      if (!areSameColumns(withinNames(settings.within), made.within ?? []))
        throw conflict(path, name, made.within?.join());
    } else if (name === 'ignore') {
      const ignored = analysis.ignore?.join() ?? '';
      if (settings.ignore?.join() !== ignored) throw conflict(path, name, ignored);
    } else if (name === 'recall') {
      const wanted = planSearch({ threshold, recall: settings.recall }, MATCHES).banding;
      if (wanted?.bands === banding?.bands && wanted?.rows === banding?.rows) continue;
      throw conflict(path, name, banding ? candidateProbability(threshold, banding).toFixed(4) : 1);
    } else if (settings[name] !== stored[name]) throw conflict(path, name, stored[name]);
  }
}

/** The option that holds a measure's shingle. A measure that searches the stored term counts uses their shingle. */
export function shingleOption({ saved }: Measure): 'shingle' | 'cosineShingle' {
  return saved ? 'cosineShingle' : 'shingle';
}
