// The local engine: all stages in this process, on its threads.

import type { Table, TableRow } from '../../formats/table.js';
import { Column, Status } from '../../kernel/codes.js';
import { measureOf } from '../../measures/index.js';
import { describer, matchRows } from '../../output/describe.js';
import { areKeptOnThreads, excerptsOf, type KeptPlace } from '../../output/kept.js';
import {
  bucketColumns,
  bucketRow,
  GROUP_SHAPE,
  matchColumns,
  NEIGHBOUR_SHAPE,
  PAIR_SHAPE,
  REMOVAL_SHAPE,
  type RowShape,
} from '../../output/match-rows.js';
import { assertMarkable, assertNoClash, findClash, withMarks, type Mark } from '../../output/marks.js';
import { bandBuckets } from '../../pipeline/candidates.js';
import type { Leaders } from '../../pipeline/group.js';
import { neighboursOfAll, neighboursOfOne } from '../../pipeline/nearest.js';
import { findPairs, findTop, type Listed } from '../../pipeline/pairs.js';
import { bySide, type Corpus } from '../../records/collection.js';
import { hold, roomToHold } from '../../records/hold.js';
import { matchesInWaves } from '../../records/waves.js';
import {
  checkRemovals,
  hasColumnsToCheck,
  sampleRemovals,
  type RemovalFate,
  valuesAt,
  warnOfRemovals,
  type RemovalCheck,
} from '../../run/doubtful-removals.js';
import { lengthsOf, suggestLookup } from '../../run/leaks.js';
import { lookUpGroups, lookUpPairs } from '../../run/look-up.js';
import { layoutOf, type Plan } from '../../run/plan.js';
import { outsideQuery, recordQuery } from '../../run/query.js';
import { groupInput, openInput, scanInput, searchInput, type ScannedInput } from '../../run/read.js';
import type { Summary } from '../../run/summary.js';
import { findSymbolRemoval, sampleShortRemovals, shortText, warnOfSymbolRemoval } from '../../run/symbol-removals.js';
import { piecesOf } from '../../structures/arrays.js';
import { BATCH_SIZE, MatchList, NO_RECORD, type Matches } from '../../structures/matches.js';
import type { SparseRows } from '../../structures/sparse-rows.js';
import type { Engine } from '../engine.js';

export function localRefuses(_: string, { resources }: Pick<Plan, 'resources'>): string | undefined {
  if ((resources.master ?? resources.sparkConf ?? resources.partitions) === undefined) return undefined;
  return '--master, --spark-conf and --partitions are for Spark.\nPass --engine spark too.';
}

function tableOf(
  plan: Plan,
  shape: RowShape,
  found: Omit<Listed, 'scored'> & { records: ScannedInput },
  needsWorkers = false,
): Table {
  const { records, batches, partsOf } = found;
  const layout = layoutOf(plan, records.shown, shape);
  const rowsOf = (some: Iterable<Matches>): Generator<TableRow[]> =>
    matchRows(layout, some, describer(records, records.shown), partsOf);
  async function* inWaves(): AsyncGenerator<TableRow[]> {
    for await (const wave of matchesInWaves(records, batches)) yield* rowsOf(wave);
  }
  const unpacks = (records.shown.length > 0 || layout.separate) && roomToHold(records) < Infinity;
  // The rows are made on the calling thread, so the workers may go.
  if (!unpacks && !needsWorkers) records.pool.dismiss();
  return { columns: matchColumns(layout), batches: unpacks ? inWaves() : rowsOf(batches) };
}

/** Passes batches on, and counts their rows in the summary. */
function* counting(summary: Summary, name: 'pairs' | 'neighbours', batches: Iterable<Matches>): Generator<Matches> {
  summary[name] = 0;
  for (const batch of batches) {
    summary[name] += batch.a.length;
    yield batch;
  }
}

async function* bucketRows(records: ScannedInput, bands: readonly SparseRows[]): AsyncGenerator<TableRow[]> {
  const describe = describer(records, records.shown);
  const isInWaves = records.shown.length > 0 && roomToHold(records) < Infinity;
  for (const [band, { items }] of bands.entries()) {
    const keys = records.collection.column(Column.FirstBand + band);
    const batches = piecesOf(items, BATCH_SIZE).map((a) => ({ a, b: a, scores: new Float64Array() }));
    for await (const wave of isInWaves ? matchesInWaves(records, batches) : [batches])
      for (const { a } of wave) yield Array.from(a, (position) => bucketRow(band, keys[position], describe(position)));
  }
}

/** (leader, record) for each record that is removed. A kept record is its own leader. */
function* removals(count: number, leaderOf: (position: number) => number, grouping: Leaders): Generator<Matches> {
  const batch = new MatchList();
  for (let position = 0; position < count; position++) {
    if (leaderOf(position) !== position) batch.push(leaderOf(position), position, grouping.scoreOf(position));
    if (batch.length === BATCH_SIZE) yield batch.take();
  }
  yield batch.take();
}

/** Holds a sample of the removed records against their leaders. */
async function checkSample(
  records: ScannedInput,
  grouping: Leaders,
  sample: readonly number[],
): Promise<RemovalCheck[]> {
  if (!hasColumnsToCheck(records.sources)) return [];
  const pairs = sample.map((member) => [grouping.leaderOf(member), member]);
  await hold(records, () => pairs.flat());
  const values = await valuesAt(records, pairs.flat());
  return [checkRemovals(pairs.map(([leader, member]) => [values.get(leader), values.get(member)]))];
}

async function warnOfSymbols(corpus: Corpus, grouping: Leaders, fate: RemovalFate): Promise<void> {
  const { pool, collection } = corpus;
  const count = collection.boundary ?? collection.count;
  const sample = sampleShortRemovals(collection, count, (position) => grouping.leaderOf(position) !== position);
  const pairs = sample.map((member) => [grouping.leaderOf(member), member]);
  await hold(corpus, () => pairs.flat());
  const textOf = (position: number): string | undefined => shortText(pool.context, collection, position);
  warnOfSymbolRemoval(pool.monitor, findSymbolRemoval(pool.context, pairs, textOf), fate);
}

export const local: Engine = {
  async pairs(run, plan, top) {
    const input = await openInput(run, plan.reading);
    const found = measureOf(plan.search.criteria).lookup
      ? await lookUpPairs(run, input, plan.search, top)
      : await searchInput(run, input, (records) =>
          top === undefined ? findPairs(records, plan.search) : findTop(records, plan.search, top),
        );
    return tableOf(plan, PAIR_SHAPE, { ...found, batches: counting(run.summary, 'pairs', found.batches) });
  },

  async groups(run, plan, link) {
    const found = await groupInput(run, await openInput(run, plan.reading), plan.search, link);
    return tableOf(plan, GROUP_SHAPE, { ...found, batches: found.grouping.list() });
  },

  async nearest(run, plan, query) {
    const { queryId, k } = query;
    const input = await openInput(run, plan.reading);
    const outside = await outsideQuery(run, input, query);
    const isOne = queryId !== undefined || outside !== undefined;
    const search = async (records: Corpus): Promise<Listed> =>
      isOne
        ? neighboursOfOne(records, plan.search, k, outside ?? recordQuery(records, queryId!))
        : neighboursOfAll(records, plan.search, k);
    const found = await searchInput(run, input, search, { statusOnly: isOne && plan.search.method !== 'lsh' });
    return tableOf(plan, NEIGHBOUR_SHAPE, { ...found, batches: counting(run.summary, 'neighbours', found.batches) });
  },

  async buckets(run, plan) {
    const records = await scanInput(run, await openInput(run, plan.reading));
    const bands: SparseRows[] = [];
    for await (const band of bandBuckets(records, records.collection.compared())) bands.push(band);
    run.summary.buckets = bands.reduce((sum, { offsets }) => sum + offsets.length - 1, 0);
    return { columns: bucketColumns(records.shown), batches: bucketRows(records, bands) };
  },

  async dedup(run, plan, { kept, marking }) {
    const { summary } = run;
    const input = await openInput(run, plan.reading);
    const { reader } = input.opening;
    const files = input.files.slice(0, input.otherSide);
    const filled = files.filter(({ stored }) => stored.bytes.size > 0);
    if (marking) assertMarkable(filled, marking, reader);
    const writeKept = await (kept as KeptPlace | undefined)?.prepare(files);
    const { lookup } = measureOf(plan.search.criteria);
    const found = await (lookup
      ? lookUpGroups(run, input, plan.search)
      : groupInput(run, input, plan.search, 'direct'));
    const { grouping } = found;
    const { collection } = found.records;
    const count = collection.boundary ?? collection.count;
    const leaderOf = (position: number): number =>
      collection.status(position) === Status.Malformed ? NO_RECORD : grouping.leaderOf(position);
    const isKept = (position: number): boolean =>
      marking ? leaderOf(position) !== NO_RECORD : leaderOf(position) === position;
    const markAt = (position: number): Mark | undefined =>
      grouping.leaderOf(position) === position
        ? undefined
        : [collection.id(grouping.leaderOf(position)), grouping.scoreOf(position)];

    const [malformed] = bySide(collection, collection.positionsWith(Status.Malformed));
    summary.removed = summary.grouped! - summary.groups! + malformed.length;
    summary.kept = count - summary.removed;
    if (!lookup) {
      const sample = sampleRemovals(count, summary.removed, (position) => grouping.leaderOf(position) !== position);
      const fate = marking ? 'marked' : 'removed';
      await warnOfSymbols(found.records, grouping, fate);
      const checks = await checkSample(found.records, grouping, sample);
      warnOfRemovals(run, input.sources.slice(0, input.otherSide), checks, fate);
      suggestLookup(run, [lengthsOf(collection)]);
    }
    const batches = removals(count, leaderOf, grouping);
    const receipts = tableOf(plan, REMOVAL_SHAPE, { ...found, batches }, !!writeKept && areKeptOnThreads(files));
    let excerpts = excerptsOf(found.records, isKept);
    if (marking) {
      assertNoClash(findClash(excerpts, marking, reader));
      excerpts = withMarks(excerpts, marking, markAt, () => summary.guardedCells++);
    }
    if (writeKept) summary.complete = await writeKept(excerpts);
    return { receipts, isKept, markAt };
  },
};
