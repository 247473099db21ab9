import { engineFor } from '../engines/index.js';
import { UsageError } from '../errors.js';
import { pathsOf, remembered, type Input, type Paths, type Records } from '../files/given.js';
import { toObject } from '../formats/table.js';
import { DEDUP_OPTIONS, type Options } from '../options/lists.js';
import { openKept } from '../output/kept.js';
import { planMarking } from '../output/marks.js';
import { planCall } from '../run/plan.js';
import type { Removal } from '../run/results.js';
import { Run } from '../run/run.js';
import { MATCHES } from '../run/search-plan.js';
import type { Summary } from '../run/summary.js';

export type DedupOptions = Options<typeof DEDUP_OPTIONS>;

/** Those with which the marks have their usual names. */
export type MarkOptions = DedupOptions & { mark: true; markColumns?: undefined };

/** What `mark` adds to a record. Both are null for one that would be kept. */
export interface Marks {
  duplicate_of: string | null;
  similarity: number | null;
}

export interface DedupResult<Item = never> {
  /** The kept records in order, unless they came from files or went to `output`. With `mark`, a marked copy of each. */
  kept: Item[];
  /** A receipt for each removed record in order, unless they went to the file `removed`. */
  removed: Removal[];
  summary: Summary;
}

/** Keeps the first or preferred record of each group, and every record that matches no kept one. */
export function dedup(input: Paths, options?: DedupOptions): Promise<DedupResult>;
export function dedup<Item extends object>(
  input: Records<Item>,
  options: MarkOptions,
): Promise<DedupResult<Item & Marks>>;
export function dedup<Item extends object>(input: Records<Item>, options?: DedupOptions): Promise<DedupResult<Item>>;
/** @internal The command line has no use for receipts in memory. */
export function dedup(input: Input, options: DedupOptions, returnsRemoved: boolean): Promise<DedupResult<object>>;
export async function dedup(
  input: Input,
  options: DedupOptions = {},
  returnsRemoved = true,
): Promise<DedupResult<object>> {
  const records: object[] = [];
  const returnsKept = !pathsOf(input) && options.output === undefined;
  const read = returnsKept ? remembered(input as Records, records) : input;
  const { settings, plan, call } = planCall(DEDUP_OPTIONS, read, options, { ...MATCHES, deletes: true });
  const { output, removed: path } = settings;
  const marking = planMarking(settings);
  if (marking && output === undefined && !returnsKept)
    throw new UsageError('--mark needs a place for the marked records.\nPass an output.');
  const engine = await engineFor('dedup', plan)();
  return Run.of(call, async (run) => {
    const stats = run.outputs.openIfNamed(settings.stats, '--stats');
    const kept =
      output === undefined
        ? undefined
        : (engine.claim?.(run, output, 'the kept records') ?? openKept(output, run.outputs, !!marking));
    const parts = path === undefined ? undefined : engine.claim?.(run, path, '--removed', settings);
    const write = path === undefined || parts ? undefined : run.openTable(path, '--removed', settings);
    const wanted = write || returnsRemoved ? 'returned' : undefined;
    const { receipts, isKept, markAt } = await engine.dedup(run, plan, { kept, receipts: parts ?? wanted, marking });
    if (marking) countAsMarked(run.summary);

    const removed: Removal[] = [];
    if (write) await write(receipts!);
    else if (receipts && returnsRemoved)
      for await (const rows of receipts.batches) for (const row of rows) removed.push(toObject(row, receipts.columns));
    const marked = (record: object, position: number): object => {
      const [id = null, similarity = null] = markAt!(position) ?? [];
      return { ...record, [marking!.names[0]]: id, [marking!.names[1]]: similarity };
    };
    const all = marking ? records.map(marked) : records;
    return { kept: all.filter((_, position) => isKept?.(position)), removed, summary: await run.finish(stats) };
  });
}

function countAsMarked(summary: Summary): void {
  summary.marked = summary.grouped! - summary.groups!;
  summary.kept! += summary.marked;
  summary.removed! -= summary.marked;
}
