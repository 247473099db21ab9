// Warnings about options that will not do what the user hopes, on this input.

import { Markup, Status } from '../kernel/codes.js';
import { visit } from '../records/locations.js';
import { CODE_LANGUAGE } from '../text/code-language.js';
import { grouped, percent } from '../wording.js';
import type { Job } from './run.js';

/** The first option that depends on telling code from prose. */
function flagNeedingCode({ settings, shown }: Job): string | undefined {
  if (settings.code !== 'keep') return `--code ${settings.code}`;
  if (settings.sameCodeLanguage) return '--same-code-language';
  return shown.includes(CODE_LANGUAGE) ? CODE_LANGUAGE : undefined;
}

export function warnIfNoCode(job: Job): void {
  const { settings, sources, monitor } = job;
  const columns = sources.flatMap(({ selection }) => selection.text);
  const hasMarkup = settings.markdown || columns.some(({ markup }) => markup === Markup.Html);
  const flag = flagNeedingCode(job);
  if (!flag || hasMarkup || columns.length === 0) return;
  monitor.warn(`${flag} finds no code, as the text is not read as HTML. Pass --html on if it is HTML, or --markdown.`);
}

const TRIAL_RECORDS = 1000;
/** The share of one text's features that an unrelated text seems to have too, from which on it shows in the scores. */
const MOST_COLLISIONS = 0.02;

export function warnIfFeaturesCollide({ settings: { hashFeatures }, collection, pool, monitor }: Job): void {
  if (!hashFeatures) return;
  const { reader, kernel, parts } = pool.bench;
  const trial = collection.locate(collection.positionsWith(Status.Compared).slice(0, TRIAL_RECORDS));
  let slots = 0;
  let sets = 0;
  for (const records = visit(reader, trial); !records.next().done;) {
    kernel.call.makeFeatures();
    kernel.call.clearVocabulary(false);
    for (let part = 0; part < parts; part++) {
      const before = kernel.call.vocabularySize();
      kernel.call.addSet(part);
      if (kernel.call.vocabularySize() > before) sets++;
    }
    slots += kernel.call.vocabularySize() - 1;
  }
  const filled = slots / sets / hashFeatures;
  if (!(filled > MOST_COLLISIONS)) return;
  monitor.warn(
    `--hash-features ${hashFeatures} is so few that unrelated texts collide: a typical text fills ${percent(filled)} of the slots, ` +
      `and scores come out too high. Take ${grouped(2 ** 18)} or more, or leave the option out.`,
  );
}
