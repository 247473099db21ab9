// Completes a search's `--prefer` rules, once the records are known.

import type { Search } from '../pipeline/collapse.js';
import { describeRule, type Rule } from '../preference/rules.js';
import { withComparisons, type ColumnSurvey } from '../preference/survey.js';
import type { Run } from './run.js';
import type { SearchPlan } from './search-plan.js';

/** The engine surveys the rules' columns. The summary then says how each compares. */
export async function resolvePreference(
  { monitor, summary }: Run,
  { criteria, method, approximateFrom, preference: rules, dateOrder }: SearchPlan,
  survey: (rules: readonly Rule[]) => Promise<ColumnSurvey[]>,
): Promise<Search> {
  if (!rules) return { criteria, method, approximateFrom };
  const preference = withComparisons(rules, await survey(rules), dateOrder, monitor);
  summary.preferred = preference.map(describeRule);
  return { criteria, method, approximateFrom, preference };
}
