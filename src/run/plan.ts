// From a caller's options to a plan: plain data that says all that an engine has to know.

import { UsageError } from '../errors.js';
import type { Input } from '../files/given.js';
import type { EmbeddedColumns } from '../formats/column-names.js';
import { assertSides, requestedColumns } from '../input/sides.js';
import { partCountOf } from '../kernel/features.js';
import { measureOf } from '../measures/index.js';
import type { AGAINST, BANDING, COMMON, INPUT, RESOURCES, TEXT } from '../options/catalogue.js';
import { validate, type Catalogue, type Given, type Settings } from '../options/settings.js';
import type { RowLayout, RowShape } from '../output/match-rows.js';
import { filterOf } from '../pipeline/verify.js';
import { columnRules } from '../preference/rules.js';
import { Monitor, type Hooks } from '../runtime/monitor.js';
import { CODE_LANGUAGE } from '../text/code-language.js';
import type { ReadPlan } from './read.js';
import type { Call } from './run.js';
import { MATCHES, planAnalysis, planSearch, type Defaults, type SearchPlan } from './search-plan.js';
import { startSummary } from './summary.js';

export interface Plan {
  readonly reading: ReadPlan;
  readonly search: SearchPlan;
  readonly resources: Settings<typeof RESOURCES>;
  /** Whether rows have a column with 1 - similarity. */
  readonly distance: boolean;
}

/** The options of every command that reads records. */
type Basic = typeof INPUT & typeof TEXT & typeof BANDING & typeof RESOURCES;
type AllSettings = Settings<Basic> & Partial<Settings<typeof COMMON & typeof AGAINST>> & { deletes?: boolean };

/** Checks options against a catalogue, and sets the hooks apart. */
export function checkOptions<C extends Catalogue>(catalogue: C, options: Hooks): [Settings<C>, Monitor] {
  const { signal, onProgress, onWarning, ...given } = options;
  return [validate(catalogue, given), new Monitor({ signal, onProgress, onWarning })];
}

/** Undefined for a measure without embeddings. */
export function embeddedColumns(criteria: SearchPlan['criteria']): EmbeddedColumns | undefined {
  const { embedding } = measureOf(criteria);
  if (!embedding) return undefined;
  const { vectors, wordWeight } = embedding.basisOf(criteria);
  return { vectors, hasWords: wordWeight > 0, titleRepeats: embedding.titleRepeats };
}

export function planReading(input: Input, all: AllSettings, { criteria, banding, preference }: SearchPlan): ReadPlan {
  const { against, stopwords = [], seed, sample, sameCodeLanguage, ...settings } = all;
  assertSides(input, all);
  const show = (all.show ?? []).flatMap((item) => (item.split(',').includes(CODE_LANGUAGE) ? item.split(',') : item));
  const shownColumns = show.filter((item) => item !== CODE_LANGUAGE);
  if (preference && against !== undefined)
    throw new UsageError(
      'with --against, each match is removed from the input, so there is nothing to prefer.\nLeave out --prefer.',
    );
  const preferBy = preference && columnRules(preference).map(({ column }) => column);
  const measure = measureOf(criteria);
  const embedded = embeddedColumns(criteria);
  const columns = requestedColumns({ ...all, preferBy, embedded }, shownColumns, !!measure.lookup);
  const analysis = planAnalysis(all, measure);
  const sides = { input, against: against as Input | undefined };
  return { ...sides, settings, columns, show, analysis, stopwords, banding, seed, sample, sameCodeLanguage, criteria };
}

/** Checks the options at once, so that a wrong call fails where it is made. */
export function planCall<C extends Catalogue & Basic>(
  catalogue: C,
  input: Input,
  options: Given<C> & Hooks,
  defaults: Defaults = MATCHES,
): { settings: Settings<C>; plan: Plan; call: Call } {
  const [settings, monitor] = checkOptions(catalogue, options);
  const all = settings as AllSettings;
  const search = planSearch(all, defaults);
  const reading = planReading(input, { ...all, deletes: defaults.deletes ?? false }, search);
  // Neighbours are not filtered. A sample is drawn after the scan, which would keep the features of all records.
  const keepsOccurrences =
    defaults.threshold !== undefined && !reading.sample && !!filterOf(search, partCountOf(reading.analysis));
  const summary = startSummary(search, reading.analysis, monitor);
  if (search.note && !all.method) monitor.note(search.note);
  return {
    settings,
    plan: { reading: { ...reading, keepsOccurrences }, search, resources: all, distance: all.distance ?? false },
    call: { resources: all, monitor, summary, warning: all.method && search.note },
  };
}

export function layoutOf({ reading, distance }: Plan, shown: readonly string[], shape: RowShape): RowLayout {
  return { shape, shown, distance, separate: reading.analysis.code === 'separate' };
}
