// Adds input to an index, in one transaction.

import { UsageError } from '../errors.js';
import type { Input } from '../files/given.js';
import { plainName } from '../formats/column-names.js';
import type { Source } from '../formats/source.js';
import { column, toObject, type TableColumn, type TableRow } from '../formats/table.js';
import { Status } from '../kernel/codes.js';
import { jaccard } from '../measures/jaccard/index.js';
import { ADD_OPTIONS, type Options } from '../options/lists.js';
import type { Corpus } from '../records/collection.js';
import type { WorkerContext } from '../records/context.js';
import { checkOptions } from '../run/plan.js';
import { openInput, scanInput, type OpenInput } from '../run/read.js';
import type { Removal } from '../run/results.js';
import { Run } from '../run/run.js';
import type { Summary } from '../run/summary.js';
import { CODE_LANGUAGE } from '../text/code-language.js';
import { quoted } from '../wording.js';
import { embedRecords, rowOfVector } from './embed.js';
import type { EmbeddingSource } from './embedding-source.js';
import {
  incoming,
  planInput,
  recount,
  startCall,
  tablesOf,
  textNames,
  warnOfOtherColumns,
  widthOf,
  withBanding,
} from './input.js';
import { batchFeatures } from './store/analyser.js';
import type { State } from './store/file.js';
import { firstMatch } from './store/scan.js';
import type { Columns, Store } from './store/store.js';

export type AddOptions = Options<typeof ADD_OPTIONS>;

export interface AddResult {
  /** Records with an id that is new. */
  added: number;
  replaced: number;
  /** A receipt for each near-duplicate and malformed record in order, unless they went to the file `removed`. */
  skipped: Removal[];
  summary: Summary;
}

/** A new kernel costs more than a small add does, so a writer keeps its last one, unless a large input made it grow. */
const lastContexts = new WeakMap<Store, WorkerContext>();
const SMALL_INPUT = 1 << 20;

export function partColumns({ settings }: Store): TableColumn[] {
  const names = settings.analysis.code === 'separate' ? ['prose_similarity', 'code_similarity'] : [];
  return names.map((name) => column(name, 'score'));
}

/** The spelling under which a column is kept. */
export function keptName({ keep }: State, name: string): string | undefined {
  return keep.find((kept) => kept === name) ?? keep.find((kept) => plainName(kept) === plainName(name));
}

function rememberColumns(input: OpenInput, state: State): void {
  const [first] = tablesOf(input);
  if (first && state.text.length === 0) {
    const { fields, text, id } = first.selection;
    state.text = textNames(first.selection);
    const { field, along, repeats } = text.at(0) ?? {};
    if (along) state.title = { name: fields[field!], along, ...(repeats && { repeats }) };
    state.id ??= fields[id];
  }
  for (const { layout, selection } of input.sources) {
    for (const { field, markup } of selection.text.slice(0, layout.documentKeys ? 1 : undefined)) {
      const name = plainName(selection.fields[field]);
      if (!state.markups.some(([known]) => known === name)) state.markups.push([name, markup]);
    }
    for (const field of selection.show)
      if (keptName(state, selection.fields[field]) === undefined) state.keep.push(selection.fields[field]);
  }
}

/** Returns a function that gives a record without an id the next number that is free. */
function numbering({ collection }: Corpus, store: Store): (position: number, source: Source) => string {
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
function* putAll(
  records: Corpus,
  summary: Summary,
  store: Store,
  skipsDuplicates: boolean,
): Generator<void, [number, TableRow][]> {
  const { collection, pool } = records;
  const [count, numberOf] = [recount(summary), numbering(records, store)];
  const receipts: [number, TableRow][] = [];
  const limit = batchFeatures(pool.budget.free);
  let [added, replaced] = [0, 0];
  for (const { position, source, texts, vector } of incoming(records)) {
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
        show.map((field) => [keptName(store.state, fields[field])!, pool.context.reader.scanner.value(field) ?? null]),
      );
      count(store.put(id, texts, columns, self, vector && rowOfVector(store, vector, true)));
      if (self === undefined) added++;
      else replaced++;
    }
    if (store.bands.isDue(limit)) yield* store.bands.flush();
    if (skipsDuplicates || position % 64 === 0) yield;
  }
  yield* store.bands.flush();
  const duplicates = skipsDuplicates ? receipts.length : undefined;
  summary.index = { added, replaced, duplicates, records: store.state.records };
  return receipts;
}

function warnOfCosts(input: OpenInput, { settings, state }: Store, skipsDuplicates: boolean): void {
  const { monitor } = input.pool;
  const numbered = tablesOf(input).find(({ selection }) => selection.id < 0);
  if (numbered && state.id !== undefined && plainName(state.id) !== 'id')
    monitor.warn(`${numbered.bytes.name} has no column ${quoted(state.id)}, so its records get numbers as ids.`);
  if (skipsDuplicates && state.embedding)
    monitor.note(`--skip-duplicates goes by ${jaccard.title} on the texts, and not by ${state.embedding.measure}.`);
  if (skipsDuplicates && !settings.banding)
    monitor.warn('this index has no bands, so --skip-duplicates compares each record with all the others.');
}

/** @internal `store.state` need not be current. */
export async function addRecords(
  store: Store,
  source: EmbeddingSource,
  input: Input,
  options: AddOptions,
  wait: number,
): Promise<AddResult> {
  const [settings, monitor] = checkOptions(ADD_OPTIONS, options);
  const { keep, skipDuplicates = false, removed } = settings;
  if (keep?.some((item) => item.split(',').includes(CODE_LANGUAGE)))
    throw new UsageError(`--keep takes columns of the input, and ${CODE_LANGUAGE} is none.\nLeave it out.`);
  const { threshold, banding } = store.settings;
  const search = withBanding({ criteria: { measure: jaccard.name, threshold }, threshold }, banding);
  const started = Date.now();

  async function add(run: Run): Promise<AddResult> {
    const last = lastContexts.get(store);
    lastContexts.delete(store);
    run.outputs.protect([store.connection.name]);
    const write = removed === undefined ? undefined : run.openTable(removed, '--removed', settings);
    const stats = run.outputs.openIfNamed(settings.stats, '--stats');
    const context = last?.setup.maxRecordSize === settings.maxRecordSize ? last : undefined;
    const embeddedUpTo = (await source.apply(store, monitor)) ? 0 : store.state.changes;
    const criteria = source.criteria(store);
    const model = store.state.embedding?.model === undefined ? undefined : await source.model(store, monitor);
    const opened = await openInput(run, planInput(store, input, settings, criteria, keep), context);
    warnOfOtherColumns(opened, store.state);
    warnOfCosts(opened, store, skipDuplicates);
    // A repeated id replaces a record, so it is nothing to warn of.
    const records = await scanInput(run, opened, { statusOnly: true, checksIds: false });
    rememberColumns(records, store.state);
    store.widen(widthOf(records));
    const receipts = await monitor.runYielding(putAll(records, run.summary, store, skipDuplicates));
    if (model) run.summary.index!.embedded = await embedRecords(store, embeddedUpTo, model, records.pool);

    const columns = [column('id', 'id'), column('kept_id', 'id'), column('similarity', 'score'), ...partColumns(store)];
    for (const position of records.collection.positionsWith(Status.Malformed))
      receipts.push([position, columns.map((_, i) => (i === 0 ? records.collection.id(position) : null))]);
    const rows = receipts.sort(([a], [b]) => a - b).map(([, row]) => row);
    await write?.({ columns, batches: [rows] });
    // The commit comes last, so that any failure means that the index is as it was.
    const summary = await run.finish(stats);
    if (records.sources.reduce((sum, { bytes }) => sum + bytes.size, 0) <= SMALL_INPUT)
      lastContexts.set(store, records.pool.context);
    const { added, replaced } = summary.index!;
    return { added, replaced, skipped: write ? [] : rows.map((row) => toObject<Removal>(row, columns)), summary };
  }

  const result = await store.writing(wait, monitor.signal, () =>
    Run.of(startCall(store, search, settings, monitor), add),
  );
  result.summary.seconds = (Date.now() - started) / 1000;
  return result;
}
