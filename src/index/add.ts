// Adds input to an index, in one transaction.

import { UsageError } from '../errors.js';
import { plainName } from '../formats/column-names.js';
import type { Input } from '../files/given.js';
import type { Source } from '../formats/source.js';
import { Status } from '../kernel/codes.js';
import type { Hooks } from '../runtime/monitor.js';
import { ADDING, KEEPING, OUTPUT } from '../options/catalogue.js';
import { settle, type Given } from '../options/settings.js';
import { checkFormat } from '../output/results.js';
import { column, toObject, type TableColumn, type TableRow } from '../formats/table.js';
import { batchFeatures } from './store/analyser.js';
import type { State } from './store/file.js';
import { firstMatch } from './store/scan.js';
import type { Columns, Store } from './store/store.js';
import { CODE_LANGUAGE } from '../text/code-language.js';
import { quoted } from '../wording.js';
import type { Removal } from '../commands/dedup.js';
import {
  describeSearch,
  incoming,
  inputJob,
  READING,
  recount,
  tablesOf,
  warnOfOtherColumns,
  widthOf,
} from './input.js';
import type { Job } from '../run/run.js';
import type { Summary } from '../run/summary.js';

const { format, rawCells, stats } = OUTPUT;
export const RECEIPTS = { format, rawCells, stats };
const CATALOGUE = { ...READING, ...KEEPING, ...ADDING, ...RECEIPTS };

export type AddOptions = Given<typeof CATALOGUE> & Hooks;

export interface AddResult {
  /** Records with an id that is new. */
  added: number;
  replaced: number;
  /** A receipt for each near-duplicate and malformed record in order, unless they went to the file `removed`. */
  skipped: Removal[];
  summary: Summary;
}

/** A new kernel costs more than a small add does, so a writer keeps its last one, unless a large input made it grow. */
const lastPools = new WeakMap<Store, Job['pool']>();
const SMALL_INPUT = 1 << 20;

export function partColumns({ recipe }: Store): TableColumn[] {
  const names = recipe.analysis.code === 'separate' ? ['prose_similarity', 'code_similarity'] : [];
  return names.map((name) => column(name, 'score'));
}

/** The spelling under which a column is kept. */
export function keptName({ keep }: State, name: string): string | undefined {
  return keep.find((kept) => kept === name) ?? keep.find((kept) => plainName(kept) === plainName(name));
}

function rememberColumns(job: Job, state: State): void {
  const [first] = tablesOf(job);
  if (first && state.text.length === 0) {
    const { fields, text, id } = first.selection;
    state.text = text.map(({ field }) => fields[field]);
    state.id ??= fields[id];
  }
  for (const { layout, selection } of job.sources) {
    for (const { field, markup } of selection.text.slice(0, layout.documentKeys ? 1 : undefined)) {
      const name = plainName(selection.fields[field]);
      if (!state.markups.some(([known]) => known === name)) state.markups.push([name, markup]);
    }
    for (const field of selection.show)
      if (keptName(state, selection.fields[field]) === undefined) state.keep.push(selection.fields[field]);
  }
}

/** Returns a function that gives a record without an id the next number that is free. */
function numbering({ collection }: Job, store: Store): (position: number, source: Source) => string {
  const firsts = new Map(collection.extents.map(({ source, first }) => [source, first]));
  const { state } = store;
  const before = state.numbered;
  const passed = new Map<string, number>();
  state.numbered += collection.count;
  return (position, source) => {
    const prefix = source.hasSiblings ? `${source.bytes.name}:` : '';
    const number = 1 + (prefix ? position - firsts.get(source)! : before + position);
    let taken = passed.get(prefix) ?? 0;
    while (store.positionOf(prefix + (number + taken)) !== undefined) taken++;
    passed.set(prefix, taken);
    if (!prefix) state.numbered = before + collection.count + taken;
    return prefix + (number + taken);
  };
}

/** Returns the receipts, each with its record's position. */
function* putAll(job: Job, store: Store, skipsDuplicates: boolean): Generator<void, [number, TableRow][]> {
  const { collection, summary } = job;
  const [count, numberOf] = [recount(job), numbering(job, store)];
  const receipts: [number, TableRow][] = [];
  const limit = batchFeatures(job.pool.budget.free);
  let [added, replaced] = [0, 0];
  for (const { position, source, texts } of incoming(job)) {
    const written = collection.writtenId(position);
    const id = written || numberOf(position, source);
    const self = written ? store.positionOf(id) : undefined;
    const { hit, scored = 0 } = skipsDuplicates ? firstMatch(store, { texts, self }, limit) : {};
    summary.scored += scored;
    if (hit) {
      receipts.push([position, [id, store.labelsAt(hit.position).id, hit.similarity, ...hit.parts]]);
      count(Status.Compared);
    } else {
      const { fields, show } = source.selection;
      const columns: Columns = Object.fromEntries(
        show.map((field) => [keptName(store.state, fields[field])!, job.pool.bench.reader.value(field) ?? null]),
      );
      count(store.put(id, texts, columns, self));
      if (self === undefined) added++;
      else replaced++;
    }
    if (store.bands.isDue(limit)) yield* store.bands.flush();
    if (skipsDuplicates || position % 64 === 0) yield;
  }
  yield* store.bands.flush();
  summary.index = {
    added,
    replaced,
    duplicates: skipsDuplicates ? receipts.length : undefined,
    records: store.state.records,
  };
  return receipts;
}

function warnOfCosts(job: Job, { recipe, state }: Store, skipsDuplicates: boolean): void {
  const numbered = tablesOf(job).find(({ selection }) => selection.id < 0);
  if (numbered && state.id !== undefined && plainName(state.id) !== 'id')
    job.monitor.warn(`${numbered.bytes.name} has no column ${quoted(state.id)}, so its records get numbers as ids.`);
  if (skipsDuplicates && !recipe.banding)
    job.monitor.warn('this index has no bands, so --skip-duplicates compares each record with all the others.');
}

/** @internal `store.state` need not be current. */
export async function addRecords(store: Store, input: Input, options: AddOptions, wait: number): Promise<AddResult> {
  const { signal, onProgress, onWarning, ...given } = options;
  const settings = settle(CATALOGUE, given);
  const { keep, skipDuplicates = false, removed } = settings;
  if (keep?.some((item) => item.split(',').includes(CODE_LANGUAGE)))
    throw new UsageError(`--keep takes columns of the input, and ${CODE_LANGUAGE} is none.\nLeave it out.`);
  const { recipe } = store;
  const started = Date.now();

  const result = await store.writing(wait, signal, async () => {
    const job = inputJob(store, input, { ...settings, show: keep }, { signal, onProgress, onWarning });
    const last = lastPools.get(store);
    lastPools.delete(store);
    if (last?.setup.maxRecordSize === settings.maxRecordSize) job.usedBench = last.bench;
    try {
      const sink = job.outputs.openIfNamed(removed, '--removed');
      const stats = job.outputs.openIfNamed(settings.stats, '--stats');
      if (sink) checkFormat(sink, settings);
      const { threshold, banding } = recipe;
      describeSearch(job, recipe, {
        criteria: { measure: 'jaccard', threshold },
        threshold,
        method: banding ? 'lsh' : 'exact',
      });
      await job.open();
      warnOfOtherColumns(job, store.state);
      warnOfCosts(job, store, skipDuplicates);
      await job.read({ idsReplace: true });
      rememberColumns(job, store.state);
      store.widen(widthOf(job));
      const receipts = await job.monitor.paced(putAll(job, store, skipDuplicates));

      const columns = [
        column('id', 'id'),
        column('kept_id', 'id'),
        column('similarity', 'score'),
        ...partColumns(store),
      ];
      for (const position of job.collection.positionsWith(Status.Malformed))
        receipts.push([position, columns.map((_, i) => (i === 0 ? job.collection.id(position) : null))]);
      const rows = receipts.sort(([a], [b]) => a - b).map(([, row]) => row);
      if (sink) await job.writeTable(sink, { columns, batches: [rows] }, settings);
      // The commit comes last, so that any failure means that the index is as it was.
      const summary = await job.finish(stats);
      if (job.sources.reduce((sum, { bytes }) => sum + bytes.size, 0) <= SMALL_INPUT) lastPools.set(store, job.pool);
      const { added, replaced } = summary.index!;
      return { added, replaced, skipped: sink ? [] : rows.map((row) => toObject<Removal>(row, columns)), summary };
    } finally {
      await job.close();
    }
  });
  result.summary.seconds = (Date.now() - started) / 1000;
  return result;
}
