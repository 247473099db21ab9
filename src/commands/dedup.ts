import { engineFor } from '../engines/index.js';
import { pathsOf, remembered, type Input, type Paths, type Records } from '../files/given.js';
import { toObject } from '../formats/table.js';
import { DEDUP_OPTIONS, type Options } from '../options/lists.js';
import { openKept } from '../output/kept.js';
import { planCall } from '../run/plan.js';
import type { Removal } from '../run/results.js';
import { Run } from '../run/run.js';
import type { Summary } from '../run/summary.js';

export type DedupOptions = Options<typeof DEDUP_OPTIONS>;

export interface DedupResult<Item = never> {
  /** The kept records in order, unless they came from files or went to `output`. */
  kept: Item[];
  /** A receipt for each removed record in order, unless they went to the file `removed`. */
  removed: Removal[];
  summary: Summary;
}

/** Keeps the first or preferred record of each group, and every record that matches no kept one. */
export function dedup(input: Paths, options?: DedupOptions): Promise<DedupResult>;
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
  const { settings, plan, call } = planCall(DEDUP_OPTIONS, read, options);
  const { output, removed: path } = settings;
  const engine = await engineFor('dedup', plan)();
  return Run.of(call, async (run) => {
    const stats = run.outputs.openIfNamed(settings.stats, '--stats');
    const kept =
      output === undefined
        ? undefined
        : (engine.claim?.(run, output, 'the kept records') ?? openKept(output, run.outputs));
    const parts = path === undefined ? undefined : engine.claim?.(run, path, '--removed', settings);
    const write = path === undefined || parts ? undefined : run.openTable(path, '--removed', settings);
    const wanted = write || returnsRemoved ? 'returned' : undefined;
    const { receipts, isKept } = await engine.dedup(run, plan, { kept, receipts: parts ?? wanted });

    const removed: Removal[] = [];
    if (write) await write(receipts!);
    else if (receipts && returnsRemoved)
      for await (const rows of receipts.batches) for (const row of rows) removed.push(toObject(row, receipts.columns));
    return { kept: records.filter((_, position) => isKept?.(position)), removed, summary: await run.finish(stats) };
  });
}
