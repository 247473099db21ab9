import { engineFor } from '../engines/index.js';
import type { Input } from '../files/given.js';
import type { TableRow } from '../formats/table.js';
import { PASSAGES_OPTIONS, type Options } from '../options/lists.js';
import { passageColumns, passageRows } from '../output/passage-rows.js';
import { planPassages, searchPassages } from '../run/passage-search.js';
import { checkOptions } from '../run/plan.js';
import { openInput } from '../run/read.js';
import { resultsOf, type Results, type ShownColumns } from '../run/results.js';

export type PassagesOptions = Options<typeof PASSAGES_OPTIONS>;

/** A longest stretch of a record that repeated runs of tokens cover. */
export interface RepeatedPassage extends ShownColumns {
  id: string;
  /** In code points of the column's own value, markup included. The end is the place after the last token. */
  start: number;
  end: number;
  tokens: number;
  /** The first record that has the passage's first run. */
  sourceId: string;
  /** Where there are several text columns. */
  column?: string;
  /** With `show: 'passage'`: the value from `start` to `end`. */
  passage?: string;
}

/** Every passage that repeats earlier text, text of `against`, or `boilerplate`, in order of position. */
export function passages(input: Input, options: PassagesOptions = {}): Results<RepeatedPassage> {
  const { plan, call } = planPassages(input, ...checkOptions(PASSAGES_OPTIONS, options));
  engineFor('passages', plan);
  return resultsOf(call, {
    async rows(run) {
      const { records, layout, batches } = await searchPassages(run, plan, await openInput(run, plan.reading), false);
      async function* rows(): AsyncGenerator<TableRow[]> {
        for await (const batch of batches) yield* passageRows(records, layout, batch.passages);
      }
      return { columns: passageColumns(layout), batches: rows() };
    },
  });
}
