import { engineFor } from '../engines/index.js';
import { pathsOf, remembered, type Input, type Paths, type Records } from '../files/given.js';
import { withStringsOf } from '../formats/json/records.js';
import { toObject } from '../formats/table.js';
import { TRIM_OPTIONS, type Options } from '../options/lists.js';
import { openKept } from '../output/kept.js';
import { passageColumns } from '../output/passage-rows.js';
import { planPassages, searchPassages } from '../run/passage-search.js';
import { checkOptions } from '../run/plan.js';
import { openInput } from '../run/read.js';
import type { ShownColumns } from '../run/results.js';
import { Run } from '../run/run.js';
import type { Summary } from '../run/summary.js';
import { assertTrimmable, Trimming } from '../run/trimming.js';

export type TrimOptions = Options<typeof TRIM_OPTIONS>;

/** The receipt for a passage that was cut, as `passages` lists it. A malformed record has only its id and outcome. */
export interface Cut extends ShownColumns {
  id: string;
  start: number | null;
  end: number | null;
  tokens: number | null;
  sourceId: string | null;
  column?: string | null;
  /** What became of the record. It is dropped if no words are left. */
  outcome: 'trimmed' | 'dropped' | 'malformed';
  passage?: string | null;
}

export interface TrimResult<Item = never> {
  /** The records in order, unless they came from files or went to `output`. A trimmed one is a copy. */
  kept: Item[];
  /** A receipt for each cut, unless they went to the file `removed`. */
  removed: Cut[];
  summary: Summary;
}

/** Cuts what `passages` lists, and leaves markup in place. A record that is left with no words is dropped. */
export function trim(input: Paths, options?: TrimOptions): Promise<TrimResult>;
export function trim<Item extends object>(input: Records<Item>, options?: TrimOptions): Promise<TrimResult<Item>>;
/** @internal The command line has no use for receipts in memory. */
export function trim(input: Input, options: TrimOptions, returnsRemoved: boolean): Promise<TrimResult<object>>;
export async function trim(
  input: Input,
  options: TrimOptions = {},
  returnsRemoved = true,
): Promise<TrimResult<object>> {
  const given: object[] = [];
  const read = !pathsOf(input) && options.output === undefined ? remembered(input as Records, given) : input;
  const [settings, monitor] = checkOptions(TRIM_OPTIONS, options);
  const { plan, call } = planPassages(read, { ...settings, deletes: true }, monitor);
  engineFor('trim', plan);
  return Run.of(call, async (run) => {
    const stats = run.outputs.openIfNamed(settings.stats, '--stats');
    const place = settings.output === undefined ? undefined : openKept(settings.output, run.outputs);
    const write = settings.removed === undefined ? undefined : run.openTable(settings.removed, '--removed', settings);
    const opened = await openInput(run, plan.reading);
    assertTrimmable(opened);
    const writeKept = await place?.prepare(opened.files.slice(0, opened.otherSide));
    const trimming = new Trimming(run, await searchPassages(run, plan, opened, true));

    const removed: Cut[] = [];
    const columns = passageColumns(trimming.layout);
    if (write) await write({ columns, batches: trimming.receipts() });
    else if (returnsRemoved)
      for await (const rows of trimming.receipts()) for (const row of rows) removed.push(toObject(row, columns));
    await trimming.finish();
    if (writeKept && !(await writeKept(await trimming.excerpts()))) run.summary.complete = false;

    const kept = given.flatMap((record, position) => {
      const trimmed = trimming.rewritten.get(position);
      return trimming.isKept(position) ? [trimmed ? withStringsOf(trimmed, record) : record] : [];
    });
    return { kept, removed, summary: await run.finish(stats) };
  });
}
