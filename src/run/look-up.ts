// Runs a measure that holds the other side, in this process: that side is read first, and then the input streams past.

import { assertUnchanged } from '../input/open.js';
import { partsFromRecords } from '../join/part-scores.js';
import { Status } from '../kernel/codes.js';
import { measureOf } from '../measures/index.js';
import type { Search } from '../pipeline/collapse.js';
import type { Leaders } from '../pipeline/group.js';
import { bestLeaders, holdRequest, matchesFound, sparseGrouping } from '../pipeline/look-up.js';
import type { Listed } from '../pipeline/pairs.js';
import type { Findings } from '../pipeline/verify.js';
import type { Collection } from '../records/collection.js';
import { NO_RECORD, type Matches } from '../structures/matches.js';
import { TOP_K_ENTRY_BYTES, TopK } from '../structures/top-k.js';
import { noteLeaks, tellsLeaks, tooShortAmong } from './leaks.js';
import { scanInput, scanSources, type OpenInput, type ScannedInput } from './read.js';
import type { Run } from './run.js';

/** The scan of both sides will give its warnings, once the records have their positions. */
async function scanOtherSide(input: OpenInput): Promise<Collection> {
  const { plan, otherSide = 0 } = input;
  const [files, sources] = [input.files.slice(otherSide), input.sources.slice(otherSide)];
  const settings = { ...plan.settings, statusOnly: true, isQuiet: true };
  const collection = await scanSources({ ...input, files, sources, otherSide: undefined }, settings);
  // A file may have been detected again.
  sources.forEach((source, i) => (input.sources[otherSide + i] = source));
  return collection;
}

/** All matching pairs in order of position, or the `top` best. The summary gets what has leaked. */
export async function lookUpPairs(
  run: Run,
  input: OpenInput,
  search: Search,
  top?: number,
): Promise<Listed & { records: ScannedInput }> {
  const { pool, plan } = input;
  const { hold, scan } = measureOf(search.criteria).lookup!;
  const otherSide = await scanOtherSide(input);
  const compared = otherSide.positionsWith(Status.Compared);
  const held = await hold(pool, otherSide.locate(compared), holdRequest(search, top, plan.sample !== undefined));
  const records = await scanInput(run, input, { lookup: { task: scan, probe: held.probe } });
  assertUnchanged(input.files);

  const { collection } = records;
  const boundary = collection.boundary!;
  const positions = compared.map((index) => boundary + index);
  const others = positions.map((position) => (collection.status(position) === Status.Compared ? position : NO_RECORD));
  const all = (): Iterable<Matches> => matchesFound(records, held, others);
  if (top !== undefined)
    pool.budget.caution(TOP_K_ENTRY_BYTES * Math.min(top, boundary * others.length), `--top ${top}`);
  const best = top === undefined ? undefined : new TopK(top);
  const leaked = new Set<number>();
  for (const matches of all()) {
    for (const position of matches.b) leaked.add(position);
    best?.addAll(matches);
  }
  noteLeaks(run, tellsLeaks(search, top) ? leaked : undefined, [tooShortAmong(collection, positions, held)]);
  const scored = (run.summary.scored = collection.scored);
  const partsOf = partsFromRecords(pool, collection, search.criteria);
  return { records, scored, partsOf, batches: best ? [best.take()] : all() };
}

/** Each input record that matches joins the held record with which it scores best. */
export async function lookUpGroups(
  run: Run,
  input: OpenInput,
  search: Search,
): Promise<Findings & { grouping: Leaders; records: ScannedInput; search: Search }> {
  const { batches, ...found } = await lookUpPairs(run, input, search);
  const grouping = sparseGrouping(bestLeaders(batches), found.records.collection.count);
  const { groups, members } = grouping.tally();
  Object.assign(run.summary, { groups, grouped: groups + members });
  return { ...found, grouping, search };
}
