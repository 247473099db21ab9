// The options that an index stores: settled when it is made, and held against those of later calls.

import { UsageError } from '../errors.js';
import { loadStopwords } from '../input/stopwords.js';
import { candidateProbability } from '../text/banding.js';
import { DEFAULT_SHINGLES } from '../measures/scorer.js';
import { BANDING, INDEX_TEXT, TEXT } from '../options/catalogue.js';
import { flagOf, settle, type Given } from '../options/settings.js';
import type { Recipe } from './store/file.js';
import { loadStemmer } from '../text/stemmer.js';
import { MATCHES, planAnalysis, planSearch } from '../run/plan.js';

export const RECIPE = { ...TEXT, ...INDEX_TEXT, ...BANDING };
export type RecipeOptions = Given<typeof RECIPE>;

export const UNICODE = process.versions.unicode ?? 'unknown';

/** Parts options into those that the catalogue has, and the rest. */
export function split<Options extends object, C extends object>(
  options: Options,
  catalogue: C,
): [Pick<Options, keyof C & keyof Options>, Omit<Options, keyof C>] {
  const part = (isIn: boolean): object =>
    Object.fromEntries(Object.entries(options).filter(([name]) => Object.hasOwn(catalogue, name) === isIn));
  return [part(true), part(false)] as never;
}

async function stopwordsOf(sources: readonly string[] = []): Promise<string[]> {
  return [...new Set(await loadStopwords(sources))].sort();
}

export async function makeRecipe(options: RecipeOptions): Promise<Recipe> {
  const settings = settle(RECIPE, options);
  const { html, seed, stem, shingle, cosineShingle = shingle ?? DEFAULT_SHINGLES.cosine } = settings;
  const { criteria, banding } = planSearch(settings, MATCHES);
  const analysis = { ...planAnalysis(settings, 'jaccard'), stopwords: await stopwordsOf(settings.stopwords) };
  // These fail now if they are to fail, and not once the file is there.
  if (cosineShingle > 1) planAnalysis({ ...settings, shingle: cosineShingle }, 'cosine');
  if (stem !== undefined) await loadStemmer(stem);
  return { analysis, cosineShingle, html, threshold: criteria.threshold, banding, seed, unicode: UNICODE };
}

function conflict(path: string, name: string, stored: string | number | boolean | undefined): UsageError {
  const flag = flagOf(name);
  const made = stored === true ? `with ${flag}` : stored ? `with ${flag} ${stored}` : `without ${flag}`;
  return new UsageError(`${path} was made ${made}.\nLeave ${flag} out, or build a new index.`);
}

/** Only the options that were given count. */
export async function assertAgrees(path: string, recipe: Recipe, options: RecipeOptions): Promise<void> {
  const settings = settle(RECIPE, options);
  const { analysis, banding, threshold } = recipe;
  const { stopwords, ...stored } = {
    ...recipe,
    ...analysis,
    ...banding,
    hashes: banding && banding.bands * banding.rows,
  };
  for (const name of Object.keys(RECIPE) as (keyof RecipeOptions)[]) {
    if (options[name] === undefined) continue;
    if (name === 'stopwords') {
      if ((await stopwordsOf(settings.stopwords)).join('\n') === stopwords.join('\n')) continue;
      throw conflict(path, name, stopwords.length > 0 && 'of another list');
    } else if (name === 'recall') {
      const wanted = planSearch({ threshold, recall: settings.recall }, MATCHES).banding;
      if (wanted?.bands === banding?.bands && wanted?.rows === banding?.rows) continue;
      throw conflict(path, name, banding ? candidateProbability(threshold, banding).toFixed(4) : 1);
    } else if (settings[name] !== stored[name]) throw conflict(path, name, stored[name]);
  }
}
