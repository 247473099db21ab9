// Warnings about options that will not do what the user hopes, on this input.

import type { Source } from '../formats/source.js';
import type { RequestedColumns } from '../input/columns.js';
import { Markup, Status } from '../kernel/codes.js';
import type { Analysis } from '../kernel/features.js';
import type { Corpus } from '../records/collection.js';
import { loadSets } from '../records/load.js';
import type { Monitor } from '../runtime/monitor.js';
import { finish } from '../runtime/task.js';
import { CODE_LANGUAGE } from '../text/code-language.js';
import { grouped, percent, printable, quoted } from '../wording.js';

interface CodeOptions {
  analysis: Pick<Analysis, 'code' | 'markdown'>;
  sameCodeLanguage?: boolean | undefined;
  show: readonly string[];
}

/** The first option that depends on telling code from prose. */
function flagNeedingCode({ analysis, sameCodeLanguage, show }: CodeOptions): string | undefined {
  if (analysis.code !== 'keep') return `--code ${analysis.code}`;
  if (sameCodeLanguage) return '--same-code-language';
  return show.includes(CODE_LANGUAGE) ? CODE_LANGUAGE : undefined;
}

export function warnIfNoCode(monitor: Monitor, options: CodeOptions, sources: readonly Source[]): void {
  const columns = sources.flatMap(({ selection }) => selection.text);
  const hasMarkup = options.analysis.markdown || columns.some(({ markup }) => markup === Markup.Html);
  const flag = flagNeedingCode(options);
  if (!flag || hasMarkup || columns.length === 0) return;
  monitor.warn(`${flag} finds no code, as the text is not read as HTML. Pass --html on if it is HTML, or --markdown.`);
}

/** A title makes much of a score, so a record with one is unlike its own text without. */
export function warnIfTitlesDiffer(monitor: Monitor, { embedded }: RequestedColumns, sources: readonly Source[]): void {
  if (!embedded || (embedded.vectors && !embedded.hasWords)) return;
  const titleOf = ({ selection }: Source) => selection.text.find(({ along }) => along);
  const titled = sources.find(titleOf);
  const untitled = sources.find((source) => source.selection.text.length > 0 && !titleOf(source));
  if (!titled || !untitled) return;
  const title = titled.selection.fields[titleOf(titled)!.field];
  monitor.warn(
    `${quoted(title)} of ${printable(titled.bytes.name)} was taken along, and no title of ${printable(untitled.bytes.name)}, so even equal texts of the two may not match. ` +
      'Name the columns to compare with --text, and with --against-text if the other side calls them otherwise.',
  );
}

const SAMPLED_RECORDS = 1000;
/** Once a typical text fills this share of the slots, collisions show in the scores. */
const MOST_COLLISIONS = 0.02;

export function warnIfFeaturesCollide({ collection, pool: { context, monitor } }: Corpus): void {
  const { hashFeatures } = context.setup.analysis;
  if (!hashFeatures) return;
  const sample = collection.locate(collection.positionsWith(Status.Compared).slice(0, SAMPLED_RECORDS));
  const { offsets, items } = finish(loadSets(context, sample)).sets;
  const sets = offsets.filter((end, set) => end > offsets[set - 1]).length;
  const filled = items.length / sets / hashFeatures;
  if (!(filled > MOST_COLLISIONS)) return;
  monitor.warn(
    `--hash-features ${hashFeatures} is so few that unrelated texts collide: a typical text fills ${percent(filled)} of the slots, ` +
      `and scores come out too high. Take ${grouped(2 ** 18)} or more, or leave the option out.`,
  );
}
