// Reads input for an index, be it to add or to look for: by the index's own columns, unless others are named.

import { plainName } from '../formats/column-names.js';
import type { UsualColumns } from '../input/columns.js';
import type { Input } from '../files/given.js';
import type { Source } from '../formats/source.js';
import { Markup, Status } from '../kernel/codes.js';
import { visit } from '../records/locations.js';
import { candidateProbability } from '../text/banding.js';
import type { Hooks } from '../runtime/monitor.js';
import { BANDING, INPUT, RESOURCES, TEXT } from '../options/catalogue.js';
import { settle, type Settings } from '../options/settings.js';
import { scannedTexts, type Texts } from './store/analyser.js';
import type { Recipe, State } from './store/file.js';
import type { Store } from './store/store.js';
import { listed, quoted } from '../wording.js';
import { UNICODE } from './settings.js';
import { Job } from '../run/run.js';
import type { Plan } from '../run/plan.js';

const { threads, memory, splitSize, tempDir } = RESOURCES;
/** An index is a file on one machine, so it has no engine to choose. */
export const RUNNING = { threads, memory, splitSize, tempDir };
export const READING = { ...INPUT, ...RUNNING };
export type ReadingSettings = Settings<typeof READING> & { show?: readonly string[] | undefined };

/** A text that comes without a column is read as HTML if any column of the records is. */
export function markupOf({ html }: Recipe, { markups }: State): Markup {
  return html === 'on' || markups.some(([, markup]) => markup === Markup.Html) ? Markup.Html : Markup.None;
}

function usualColumns(recipe: Recipe, state: State): UsualColumns {
  const markups = new Map(state.markups);
  if (!markups.has('text') && markupOf(recipe, state) === Markup.Html) markups.set('text', Markup.Html);
  return { text: state.text, id: state.id, show: state.keep, markups };
}

/** Its first pass only finds the records. What features they have is for the index to say. */
export function inputJob(
  { recipe, state, connection }: Store,
  input: Input,
  given: ReadingSettings,
  hooks: Hooks,
): Job {
  const { code, markdown, unit, shingle } = recipe.analysis;
  const settings = {
    ...settle({ ...TEXT, ...BANDING, ...RESOURCES }, { html: recipe.html, code, markdown, unit, shingle }),
    ...given,
    usual: usualColumns(recipe, state),
  };
  const job = new Job(input, settings, { measure: 'jaccard', threshold: undefined }, hooks);
  job.outputs.protect([connection.name]);
  if (recipe.unicode !== UNICODE) {
    job.monitor.note(
      `${connection.name} was made under Unicode ${recipe.unicode}, and this Node has ${UNICODE}. Texts with characters that only one of them knows may be missed.`,
    );
  }
  return job;
}

/** Puts the index's way of searching into the summary, in place of the job's. */
export function describeSearch(
  { summary }: Job,
  recipe: Recipe,
  { criteria, threshold, method }: Pick<Plan, 'criteria' | 'threshold' | 'method'>,
): void {
  const banding = method === 'lsh' ? recipe.banding : undefined;
  Object.assign(summary, {
    measure: criteria.measure,
    threshold,
    method,
    ...banding,
    recall: !banding ? 1 : threshold === undefined ? undefined : candidateProbability(threshold, banding),
    shingle: criteria.measure === 'cosine' ? recipe.cosineShingle : recipe.analysis.shingle,
  });
}

/** Files that are one record each have no columns to speak of. */
export function tablesOf({ sources }: Job): Source[] {
  return sources.filter(({ layout, selection }) => !layout.documentKeys && selection.text.length > 0);
}

export function warnOfOtherColumns(job: Job, state: State): void {
  if (job.settings.text || state.text.length === 0) return;
  for (const { bytes, selection } of tablesOf(job)) {
    const taken = selection.text.map(({ field }) => selection.fields[field]);
    if ([state.text.map(plainName).join(), 'text'].includes(taken.map(plainName).join())) continue;
    job.monitor.warn(
      `the index was filled from ${listed(state.text.map(quoted))}, and ${bytes.name} is read by ${listed(taken.map(quoted))}. Pass --text to choose.`,
    );
  }
}

export interface Incoming {
  position: number;
  source: Source;
  texts: Texts;
}

const BATCH_RECORDS = 1024;

/** Yields each sound record that passes the filter, while the job's reader is on it. */
export function* incoming({ collection, pool, monitor }: Job): Generator<Incoming> {
  const { reader, kernel } = pool.bench;
  for (let first = 0; first < collection.count; first += BATCH_RECORDS) {
    monitor.progress({ stage: 'scoring', unit: 'records', done: first, total: collection.count });
    const positions = new Int32Array(Math.min(BATCH_RECORDS, collection.count - first))
      .map((_, i) => first + i)
      .filter((position) => ![Status.Malformed, Status.Filtered].includes(collection.status(position)));
    for (const i of visit(reader, collection.locate(positions))) {
      const source = collection.source(positions[i]);
      yield { position: positions[i], source, texts: scannedTexts(kernel, source.selection) };
    }
  }
}

/** Returns a function that counts a record in the summary, by what the index made of it. */
export function recount({ summary }: Job): (status: Status) => void {
  summary.compared = summary.skipped.empty = summary.skipped.tooShort = 0;
  return (status) => {
    if (status === Status.Compared) summary.compared++;
    else summary.skipped[status === Status.TooShort ? 'tooShort' : 'empty']++;
  };
}

export function widthOf({ sources }: Job): number {
  return sources.reduce((most, { selection }) => Math.max(most, selection.text.length), 1);
}
