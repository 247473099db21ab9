// What `passages` and `trim` share: their plan, the search, and what the summary says of it.

import { UsageError } from '../errors.js';
import type { Input } from '../files/given.js';
import { Markup, PassageWord } from '../kernel/codes.js';
import type { PASSAGES_OPTIONS } from '../options/lists.js';
import type { Settings } from '../options/settings.js';
import { PASSAGE, type PassageLayout } from '../output/passage-rows.js';
import { Commonest, type Kind } from '../passages/commonest.js';
import { findPassages } from '../passages/search.js';
import type { Located } from '../passages/tasks.js';
import type { Monitor } from '../runtime/monitor.js';
import { opening } from '../text/opening.js';
import { planReading, type Plan } from './plan.js';
import { scanInput, type OpenInput, type ScannedInput } from './read.js';
import type { Call, Run } from './run.js';
import { MATCHES, planSearch } from './search-plan.js';
import { startSummary, type CommonPassage } from './summary.js';

export interface PassagePlan extends Plan {
  readonly minLength: number;
  readonly boilerplate: number | undefined;
  /** The place of `passage` among the `--show` items, or -1. */
  readonly textAt: number;
}

const COMMONEST = 5;

export function planPassages(
  input: Input,
  settings: Settings<typeof PASSAGES_OPTIONS> & { deletes?: boolean },
  monitor: Monitor,
): { plan: PassagePlan; call: Call } {
  const { minLength, boilerplate, against } = settings;
  if (boilerplate !== undefined && against !== undefined)
    throw new UsageError('--boilerplate and --against each say which passages are repeated.\nGive one of them.');
  const items = (settings.show ?? []).flatMap((item) => (item.split(',').includes(PASSAGE) ? item.split(',') : item));
  const show = items.filter((item) => item !== PASSAGE);
  const search = planSearch({ method: 'exact' }, { ...MATCHES, threshold: undefined });
  const tokens = { unit: 'word', shingle: 1, skipGrams: undefined, hashFeatures: undefined } as const;
  const noBands = { threshold: undefined, recall: undefined, bands: undefined, rows: undefined, hashes: undefined };
  const reading = planReading(input, { ...settings, ...tokens, ...noBands, show }, search);
  const summary = {
    ...startSummary(search, { ...reading.analysis, shingle: minLength }, monitor),
    measure: 'passages',
  };
  const textAt = items.indexOf(PASSAGE);
  return {
    plan: { reading, search, resources: settings, distance: false, minLength, boilerplate, textAt },
    call: { resources: settings, monitor, summary },
  };
}

function describeKind({ collection, pool }: ScannedInput, { count, first }: Kind): CommonPassage {
  const { reader } = pool.context;
  const position = first[PassageWord.Record];
  const { field, markup } = collection.source(position).selection.text[first[PassageWord.TextColumn]];
  collection.scan(reader, position);
  const text = reader.scanner.slice(field, first[PassageWord.ByteStart], first[PassageWord.ByteEnd]);
  return { count, sourceId: collection.id(first[PassageWord.Source]), text: opening(text, markup === Markup.Html) };
}

export interface PassageSearch {
  records: ScannedInput;
  layout: PassageLayout;
  /** The summary is complete once these are read. */
  batches: AsyncGenerator<Located>;
}

export async function searchPassages(
  run: Run,
  { minLength, boilerplate, textAt }: PassagePlan,
  input: OpenInput,
  trims: boolean,
): Promise<PassageSearch> {
  const records = await scanInput(run, input, { statusOnly: true });
  const { splitSize } = input.plan.settings;
  const { tokens, batches } = await findPassages(records, { minLength, boilerplate, splitSize, trims });
  const totals = { minLength, boilerplate, count: 0, records: 0, tokens, repeatedTokens: 0, share: 0 };
  const found = (run.summary.passages = { ...totals, commonest: [] as CommonPassage[] });

  async function* counted(): AsyncGenerator<Located> {
    const commonest = new Commonest();
    for await (const batch of batches) {
      const words = batch.passages;
      for (let at = 0; at < words.length; at += PassageWord.Count) {
        found.count++;
        found.repeatedTokens += words[at + PassageWord.Tokens];
        if (at === 0 || words[at + PassageWord.Record] !== words[at - PassageWord.Count]) found.records++;
        commonest.add(words, at);
      }
      yield batch;
    }
    found.share = tokens && found.repeatedTokens / tokens;
    found.commonest = commonest.top(COMMONEST).map((kind) => describeKind(records, kind));
  }
  // A file that is one record has a column for plain text and one for HTML, and fills only one.
  const namesColumn = records.sources
    .slice(0, records.otherSide)
    .some(({ selection, layout }) => selection.text.length > 1 && !layout.documentKeys);
  return { records, layout: { namesColumn, shown: records.shown, textAt }, batches: counted() };
}
