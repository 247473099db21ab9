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
import { DuplicateFinder } from './duplicates/finder.js';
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
import { FORMAT, type State } from './store/facts.js';
import type { Columns, Store } from './store/store.js';
import type { Writer } from './store/writer.js';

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
/** What a writer has learnt of crowded buckets holds until a change that it did not make. */
const lastFinders = new WeakMap<Store, { finder: DuplicateFinder; interruptions: number }>();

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
function numbering(
  { collection }: Corpus,
  { state }: Store,
  writer: Writer,
): (position: number, source: Source) => string {
  const firsts = new Map(collection.extents.map(({ source, first }) => [source, first]));
  const before = state.numbered;
  const passed = new Map<string, number>();
  state.numbered += collection.count;
  return (position, source) => {
    const prefix = source.hasSiblings ? `${source.bytes.name}:` : '';
    const number = 1 + (prefix ? position - firsts.get(source)! : before + position);
    let taken = passed.get(prefix) ?? 0;
    while (writer.find(prefix + (number + taken))) taken++;
    passed.set(prefix, taken);
    if (!prefix) state.numbered = before + collection.count + taken;
    return prefix + (number + taken);
  };
}

interface Adding {
  store: Store;
  writer: Writer;
  finder: DuplicateFinder | undefined;
  skipsDuplicates: boolean;
  /** Gets the position of each record that is put. */
  positions: Set<number> | undefined;
}

/** Returns the receipts, each with its record's position. */
async function putAll(records: Corpus, summary: Summary, adding: Adding): Promise<[number, TableRow][]> {
  const { store, writer, finder, skipsDuplicates, positions } = adding;
  const { collection, pool } = records;
  const { indexer } = writer;
  const [count, numberOf] = [recount(summary), numbering(records, store, writer)];
  const receipts: [number, TableRow][] = [];
  let [added, replaced] = [0, 0];
  for (const { position, source, texts, vector } of incoming(records)) {
    const written = collection.writtenId(position);
    const id = written || numberOf(position, source);
    const known = written ? writer.find(id) : undefined;
    const { hit, scored = 0 } = skipsDuplicates ? finder!.firstMatch(texts, known?.position) : {};
    summary.scored += scored;
    if (hit) {
      receipts.push([position, [id, store.recordAt(hit.position).id, hit.similarity, ...hit.parts]]);
      count(Status.Compared);
    } else {
      const { fields, show } = source.selection;
      const columns: Columns = Object.fromEntries(
        show.map((field) => [keptName(store.state, fields[field])!, pool.context.reader.scanner.value(field) ?? null]),
      );
      const row = vector && rowOfVector(store, vector, true);
      const put = writer.put({ id, columns: JSON.stringify(columns), texts }, known, row);
      finder?.notePut(put, texts, skipsDuplicates);
      positions?.add(put);
      if (known) replaced++;
      else added++;
    }
    if (indexer.isDue) await indexer.send();
    else if (hit || (skipsDuplicates && position % 4096 === 0)) await pool.monitor.yieldToEventLoop();
  }
  await indexer.finish();
  indexer.statuses.forEach((times, status) => count(status, times));
  const duplicates = skipsDuplicates ? receipts.length : undefined;
  summary.index = { added, replaced, duplicates, records: store.state.records };
  return receipts;
}

/** The words that count for embeddings become a field of their own as soon as they can differ from the others. */
async function addEmbeddedField(store: Store, writer: Writer, { sources }: OpenInput): Promise<void> {
  const { state } = store;
  if (!state.embedding || state.hasEmbeddedField) return;
  if (!state.embedding.vectors && !sources.some(({ selection }) => selection.text.some(({ along }) => along))) return;
  state.hasEmbeddedField = true;
  store.widen(1);
  await writer.reindex();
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

  async function add(run: Run, writer: Writer): Promise<AddResult> {
    const last = lastContexts.get(store);
    lastContexts.delete(store);
    run.outputs.protect([store.connection.name]);
    const write = removed === undefined ? undefined : run.openTable(removed, '--removed', settings);
    const stats = run.outputs.openIfNamed(settings.stats, '--stats');
    const context = last?.setup.maxRecordSize === settings.maxRecordSize ? last : undefined;
    const embedsAll = await source.apply(store, monitor);
    const criteria = source.criteria(store);
    const model = store.state.embedding?.model === undefined ? undefined : await source.model(store, monitor);
    const opened = await openInput(run, planInput(store, input, settings, criteria, keep), context);
    warnOfOtherColumns(opened, store.state);
    warnOfCosts(opened, store, skipDuplicates);
    // A repeated id replaces a record, so it is nothing to warn of.
    const records = await scanInput(run, opened, { statusOnly: true, checksIds: false });
    rememberColumns(records, store.state);
    store.widen(widthOf(records));
    writer.indexer.means = { monitor, memory: run.budget.free, pool: records.pool };
    await addEmbeddedField(store, writer, records);
    const learnt = lastFinders.get(store);
    const { interruptions } = store;
    let finder = learnt?.interruptions === interruptions ? learnt.finder : undefined;
    if (!finder && skipDuplicates)
      lastFinders.set(store, { finder: (finder = new DuplicateFinder(store)), interruptions });
    finder?.startWrite(writer);
    const positions = model && !embedsAll ? new Set<number>() : undefined;
    const adding = { store, writer, finder, skipsDuplicates: skipDuplicates, positions };
    const receipts = await putAll(records, run.summary, adding);
    const put = positions && Int32Array.from(positions).sort();
    if (model) run.summary.index!.embedded = await embedRecords(store, writer, put, model, records.pool);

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

  const result = await store.writing({ ...settings, wait, monitor }, (writer, wasUpgraded) => {
    if (wasUpgraded) monitor.note(`${store.connection.name} was upgraded to format ${FORMAT}.`);
    return Run.of(startCall(store, search, settings, monitor), (run) => add(run, writer));
  });
  result.summary.seconds = (Date.now() - started) / 1000;
  return result;
}
