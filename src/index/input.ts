// Reads input for an index, be it to add or to look for: by the index's own columns, unless others are named.

import type { Input } from '../files/given.js';
import { plainName } from '../formats/column-names.js';
import type { Source } from '../formats/source.js';
import type { UsualColumns } from '../input/columns.js';
import { Markup, Status } from '../kernel/codes.js';
import type { Scanner } from '../kernel/scanner.js';
import { measureOf } from '../measures/index.js';
import type { Criteria } from '../measures/similarity.js';
import type { READING } from '../options/lists.js';
import type { Settings } from '../options/settings.js';
import type { Corpus } from '../records/collection.js';
import { visit } from '../records/locations.js';
import { embeddedColumns } from '../run/plan.js';
import type { OpenInput, ReadPlan } from '../run/read.js';
import type { Call } from '../run/run.js';
import type { SearchPlan } from '../run/search-plan.js';
import { startSummary, type Summary } from '../run/summary.js';
import type { Monitor } from '../runtime/monitor.js';
import { candidateProbability, type Banding } from '../text/banding.js';
import { listed, quoted } from '../wording.js';
import { scannedVector, type GivenVector } from './embed.js';
import { shingleOption, UNICODE } from './settings.js';
import { TextsCopier, type Texts } from '../segments/texts.js';
import type { IndexSettings, State } from './store/facts.js';
import type { Store } from './store/store.js';

/** A text that comes without a column is read as HTML if any column of the records is. */
export function markupOf({ html }: IndexSettings, { markups }: State): Markup {
  return html === 'on' || markups.some(([, markup]) => markup === Markup.Html) ? Markup.Html : Markup.None;
}

function usualColumns(settings: IndexSettings, state: State): UsualColumns {
  const markups = new Map(state.markups);
  if (!markups.has('text') && markupOf(settings, state) === Markup.Html) markups.set('text', Markup.Html);
  return { text: state.text, title: state.title, id: state.id, show: state.keep, markups };
}

/** The first pass only finds the records. What features they have is for the index to say. `criteria` may ask for a title and vectors. */
export function planInput(
  { settings: stored, state }: Store,
  input: Input,
  settings: Settings<typeof READING>,
  criteria: Criteria | undefined,
  keep: readonly string[] = [],
): ReadPlan {
  const { text, id, where } = settings;
  const [usual, embedded] = [usualColumns(stored, state), criteria && embeddedColumns(criteria)];
  const columns = [{ text, id, where, within: stored.within, show: keep, html: stored.html, usual, embedded }];
  const analysis = { ...stored.analysis, stem: undefined, skipGrams: 0, hashFeatures: 0 };
  return { input, settings, columns, show: keep, analysis, stopwords: [], seed: stored.seed };
}

export function startCall(
  { settings, connection }: Store,
  search: SearchPlan,
  resources: Call['resources'],
  monitor: Monitor,
): Call {
  const { analysis, cosineShingle, unicode, within } = settings;
  const shingle = { shingle: analysis.shingle, cosineShingle }[shingleOption(measureOf(search.criteria))];
  if (unicode !== UNICODE) {
    monitor.note(
      `${connection.name} was made under Unicode ${unicode}, and this Node has ${UNICODE}. Texts with characters that only one of them knows may be missed.`,
    );
  }
  if (search.note) monitor.note(search.note);
  const summary = { ...startSummary(search, { ...analysis, shingle }, monitor), ...(within && { within }) };
  return { resources, monitor, summary };
}

/** A search by the index's bands, or without any an exact one. */
export function withBanding(search: Omit<SearchPlan, 'method' | 'recall'>, banding: Banding | undefined): SearchPlan {
  const { threshold } = search;
  const recall = !banding ? 1 : threshold === undefined ? undefined : candidateProbability(threshold, banding);
  return { ...search, method: banding ? 'lsh' : 'exact', banding, recall };
}

/** Files that are one record each have no columns to speak of. */
export function tablesOf({ sources }: OpenInput): Source[] {
  return sources.filter(
    ({ layout, selection }) => !layout.documentKeys && (selection.text.length > 0 || selection.vectors),
  );
}

/** Without a title that was taken along. */
export function textNames({ fields, text }: Source['selection']): string[] {
  return text.flatMap(({ field, along }) => (along ? [] : fields[field]));
}

export function warnOfOtherColumns(input: OpenInput, state: State): void {
  if (input.plan.settings.text || state.text.length === 0) return;
  for (const { bytes, selection } of tablesOf(input)) {
    const taken = textNames(selection);
    if ([state.text.map(plainName).join(), 'text'].includes(taken.map(plainName).join())) continue;
    input.pool.monitor.warn(
      `the index was filled from ${listed(state.text.map(quoted))}, and ${bytes.name} is read by ${listed(taken.map(quoted))}. Pass --text to choose.`,
    );
  }
}

export interface Incoming {
  position: number;
  source: Source;
  texts: Texts;
  vector: GivenVector | undefined;
}

const BATCH_RECORDS = 1024;

/** Only an index that was made in format 1 leaves a list of objects as it is. */
function hasListOfObjects(scanner: Scanner, { selection }: Source): boolean {
  return selection.text.some(({ field }) => scanner.isList(field) && /^\[\s*\{/.test(scanner.value(field)!));
}

function* visitAll(records: Corpus, copier: TextsCopier): Generator<Incoming> {
  const { collection, pool } = records;
  const { reader, kernel, setup } = pool.context;
  let mayWarn = setup.analysis.legacyText;
  for (let first = 0; first < collection.count; first += BATCH_RECORDS) {
    pool.monitor.progress({ stage: 'scoring', unit: 'records', done: first, total: collection.count });
    const positions = new Int32Array(Math.min(BATCH_RECORDS, collection.count - first))
      .map((_, i) => first + i)
      .filter((position) => ![Status.Malformed, Status.Filtered].includes(collection.status(position)));
    for (const i of visit(reader, collection.locate(positions))) {
      const source = collection.source(positions[i]);
      if (mayWarn && hasListOfObjects(kernel.scanner, source)) {
        mayWarn = false;
        pool.monitor.warn(
          'this index was made in format 1, which takes each object of a list for one word. To compare their text, build a new index.',
        );
      }
      const texts = copier.copy(kernel.scanner, source.selection);
      yield { position: positions[i], source, texts, vector: scannedVector(records, positions[i]) };
    }
  }
}

/** Yields each sound record that passes the filter, while the pool's reader is on it. */
export function* incoming(records: Corpus): Generator<Incoming> {
  const copier = new TextsCopier();
  try {
    yield* visitAll(records, copier);
  } finally {
    copier.close();
  }
}

/** Returns a function that counts records in the summary, by what the index made of them. */
export function recount(summary: Summary): (status: Status, times?: number) => void {
  summary.compared = summary.skipped.empty = summary.skipped.tooShort = 0;
  summary.skipped.noVector &&= 0;
  return (status, times = 1) => {
    if (status === Status.Compared) summary.compared += times;
    else if (status === Status.NoVector) summary.skipped.noVector = (summary.skipped.noVector ?? 0) + times;
    else summary.skipped[status === Status.TooShort ? 'tooShort' : 'empty'] += times;
  };
}

export function widthOf({ sources }: OpenInput): number {
  return sources.reduce((most, { selection }) => Math.max(most, selection.text.length), 1);
}
