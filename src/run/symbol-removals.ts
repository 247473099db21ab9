// Warns when `dedup` takes "C++ developer" for "C# developer".

import type { Locatable } from '../records/collection.js';
import type { WorkerContext } from '../records/context.js';
import { visitOne } from '../records/locations.js';
import type { Monitor } from '../runtime/monitor.js';
import { Growing } from '../structures/arrays.js';
import { comparedText, passagesOf } from '../text/inspect.js';
import { withoutLinks } from '../text/links.js';
import { wordsOf } from '../text/words.js';
import { quoted } from '../wording.js';
import { sampleRemovals, type RemovalFate } from './doubtful-removals.js';

/** The texts of a kept record and of one that was removed for it. */
export type TextPair = readonly [kept: string, removed: string];

/** In a longer text, a symbol seldom decides what it says. */
const MOST_CHARACTERS = 200;

/** Not the punctuation of sentences, in which true copies often differ. A hyphen counts as a sign, as in A- or -5. */
const TELLING =
  '(?![`´\\ufffd])[\\p{S}#%*]|!(?==)|(?<![\\p{L}\\p{N}])-(?=\\d)|(?<=\\d\\p{L}? )-(?= \\d)|(?<=\\p{L})-(?![\\p{L}\\p{N}-])';

/**
 * The removals to check, among `count` records. Each doubling of the length has a sample of its own, so that neither long
 * records nor the many copies of a few words crowd out the rest.
 */
export function sampleShortRemovals(
  records: Locatable,
  count: number,
  isRemoved: (position: number) => boolean,
): number[] {
  const byLength: Growing<Int32Array>[] = [];
  for (let position = 0; position < count; position++) {
    const features = isRemoved(position) ? records.featureCount(position) : Infinity;
    if (features <= MOST_CHARACTERS) (byLength[Math.clz32(features)] ??= new Growing(Int32Array)).push(position);
  }
  return byLength
    .flatMap((some) => sampleRemovals(some.length, some.length, () => true).map((index) => some.at(index)))
    .sort((a, b) => a - b);
}

/** What is compared of a record, if that is short. */
export function shortText(
  { reader, kernel, setup }: WorkerContext,
  records: Locatable,
  position: number,
): string | undefined {
  const { analysis } = setup;
  if (analysis.symbols || records.featureCount(position) > MOST_CHARACTERS) return undefined;
  visitOne(reader, records.locate(Int32Array.of(position)), 0);
  const text = comparedText(passagesOf(kernel), analysis.code);
  return text.length <= MOST_CHARACTERS ? withoutLinks(text, analysis) : undefined;
}

/** The first of these (kept, removed) pairs with the same words and other symbols. */
export function findSymbolRemoval(
  { setup: { analysis } }: WorkerContext,
  pairs: readonly (readonly number[])[],
  textOf: (record: number) => string | undefined,
): TextPair | undefined {
  const symbols = (text: string): string => text.normalize('NFKC').match(new RegExp(TELLING, 'gu'))?.join('') ?? '';
  const words = (text: string): string =>
    wordsOf(text, analysis)
      .map(({ key }) => key)
      .join(' ');
  for (const [leader, member] of pairs) {
    const removed = textOf(member);
    const kept = removed && textOf(leader);
    if (!kept || !removed || kept === removed) continue;
    if (symbols(kept) !== symbols(removed) && words(kept) === words(removed)) return [kept, removed];
  }
  return undefined;
}

export function warnOfSymbolRemoval(monitor: Monitor, example: TextPair | undefined, fate: RemovalFate): void {
  if (!example) return;
  const [kept, removed] = example.map(quoted);
  monitor.warn(
    `some ${fate} records differ from the kept one only in symbols, as ${removed} does from ${kept}. ` +
      'Pass --symbols to have those count.',
  );
}
