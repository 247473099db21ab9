// All that Spark cannot run. It is refused before Spark starts.

import { measureOf, measuresWith } from '../../measures/index.js';
import type { Measure } from '../../measures/measure.js';
import type { Plan } from '../../run/plan.js';
import type { SearchPlan } from '../../run/search-plan.js';

/** The help offers Spark's options for these alone. */
export const SPARK_COMMANDS = ['pairs', 'groups', 'dedup', 'buckets', 'similar'];

const NAMED = ['similar --all', 'passages', 'trim'];

function obstacle(command: string, { method, criteria, note }: SearchPlan): string | undefined {
  if (!SPARK_COMMANDS.includes(command)) return NAMED.includes(command) ? command : 'this command';
  if (measureOf(criteria).embedding) return `--measure ${criteria.measure}`;
  if (method === 'approximate') return '--method approximate';
  if (command === 'similar' || method === 'lsh' || measureOf(criteria).lookup) return undefined;
  if (note) return 'a threshold or recall that needs the exact method';
  const { name, title, vectors } = measureOf(criteria);
  if (command !== 'pairs' || method !== 'exact' || !vectors)
    return `this command with --measure ${name} and --method ${method}`;
  return criteria.sameCodeLanguage ? `--same-code-language with ${title}` : undefined;
}

const by = (trait: keyof Measure): string =>
  `by ${measuresWith((measure) => measure[trait] && !measure.embedding, 'or')}`;

export function sparkRefuses(command: string, { search }: Pick<Plan, 'search'>): string | undefined {
  const what = obstacle(command, search);
  return (
    what &&
    `${what} does not run on Spark.\nUse the local engine. Spark runs pairs, groups, dedup and buckets ${by('hasBands')} with --method lsh, pairs ${by('vectors')}, pairs and dedup ${by('lookup')}, and similar for one query.`
  );
}
