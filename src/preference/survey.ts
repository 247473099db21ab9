// Finds out whether a column of `--prefer` compares as numbers, as dates or as text. That takes all its values.

import { UsageError } from '../errors.js';
import { Status } from '../kernel/codes.js';
import { batchesOf } from '../records/batches.js';
import type { Corpus } from '../records/collection.js';
import type { WorkerContext } from '../records/context.js';
import type { Locations } from '../records/locations.js';
import type { Monitor } from '../runtime/monitor.js';
import { defineTask } from '../runtime/task.js';
import { listed, quoted } from '../wording.js';
import { DATE_ORDERS, parseDate, type DateOrder } from './dates.js';
import { columnRules, type ColumnRule, type Comparison, type Rule } from './rules.js';
import { isNumber, valuesOf } from './values.js';

/** For each finding, the first value that shows it. */
export type ColumnSurvey = Partial<
  Record<
    /** There is a value at all, and one that looks like an amount or a date. */
    | 'any'
    | 'figure'
    | `not ${'numbers' | DateOrder}`
    /** The two orders read it as different dates. */
    | `${DateOrder} or ${DateOrder}`,
    string
  >
>;

const ORDER_NAMES: Record<DateOrder, string> = { dmy: 'day first', mdy: 'month first', ymd: 'year first' };
const ORDER_PAIRS = DATE_ORDERS.flatMap((one, i) => DATE_ORDERS.slice(i + 1).map((other) => [one, other] as const));
const LONGEST_EXAMPLE = 100;

function note(survey: ColumnSurvey, value: string): void {
  const example = value.slice(0, LONGEST_EXAMPLE);
  survey.any ??= example;
  if (!isNumber(value)) survey['not numbers'] ??= example;
  if (!survey.figure && (/^[^\p{L}\d]{0,2}\d/u.test(value) || !Number.isNaN(parseDate(value, 'dmy'))))
    survey.figure = example;

  const times: Partial<Record<DateOrder, number>> = {};
  // A year in front leaves no doubt about the order.
  const inAnyOrder = /^\d{4}-/.test(value) ? parseDate(value, 'ymd') : undefined;
  for (const order of DATE_ORDERS) {
    if (survey[`not ${order}`]) continue;
    times[order] = inAnyOrder ?? parseDate(value, order);
    if (Number.isNaN(times[order])) survey[`not ${order}`] = example;
  }
  if (inAnyOrder !== undefined) return;
  for (const [one, other] of ORDER_PAIRS)
    if (Math.abs(times[one]! - times[other]!) > 0) survey[`${one} or ${other}`] ??= example;
}

export const SURVEY_COLUMN = defineTask(
  'survey column',
  (context: WorkerContext, { records, rule }: { records: Locations; rule: ColumnRule }) => {
    const survey: ColumnSurvey = {};
    let last: string | undefined;
    for (const value of valuesOf(context, records, rule)) if (value && value !== last) note(survey, (last = value));
    return survey;
  },
);

/** Takes them in order of position. */
export function mergeSurveys(surveys: readonly ColumnSurvey[]): ColumnSurvey {
  return surveys.reduce((earlier, later) => ({ ...later, ...earlier }), {});
}

/** One for each rule that names a column, of the records that are compared. */
export async function surveyColumns({ pool, collection }: Corpus, rules: readonly Rule[]): Promise<ColumnSurvey[]> {
  const surveys: ColumnSurvey[] = [];
  for (const rule of columnRules(rules)) {
    function* tasks(): Generator<{ records: Locations; rule: ColumnRule }> {
      for (const records of batchesOf(collection, collection.positionsWith(Status.Compared))) yield { records, rule };
    }
    let survey: ColumnSurvey = {};
    for await (const [next] of pool.map(SURVEY_COLUMN, tasks())) survey = mergeSurveys([survey, next]);
    surveys.push(survey);
  }
  return surveys;
}

function dateOrderOf(survey: ColumnSurvey, subject: string, given: DateOrder | undefined): DateOrder | undefined {
  const possible = DATE_ORDERS.filter((order) => !survey[`not ${order}`]);
  if (given && possible.length > 0 && !possible.includes(given))
    throw new UsageError(
      `${subject} has ${quoted(survey[`not ${given}`]!)}, which is no date with the ${ORDER_NAMES[given]}.\nPass --date-order ${listed(possible, 'or')}.`,
    );
  if (given && possible.length > 0) return given;
  for (const pair of ORDER_PAIRS) {
    const example = pair.every((order) => possible.includes(order)) && survey[`${pair[0]} or ${pair[1]}`];
    if (!example) continue;
    const choices = possible.map((order) => `--date-order ${order} for the ${ORDER_NAMES[order]}`);
    throw new UsageError(
      `the dates of ${subject} are ambiguous: nothing shows how to read ${quoted(example)}.\nPass ${listed(choices, 'or')}.`,
    );
  }
  return possible[0];
}

function comparisonOf(
  { column }: ColumnRule,
  survey: ColumnSurvey,
  dateOrder: DateOrder | undefined,
  monitor: Monitor,
): Comparison {
  const subject = `--prefer's column ${quoted(column)}`;
  if (!survey.any) monitor.warn(`${subject} has no values, so it decides nothing.`);
  if (!survey['not numbers']) return 'numbers';
  const order = dateOrderOf(survey, subject, dateOrder);
  if (order) {
    const proof = survey[order === 'dmy' ? 'not mdy' : 'not dmy'];
    if (proof && !dateOrder)
      monitor.note(`the dates of ${subject} have the ${ORDER_NAMES[order]}, as ${quoted(proof)} shows.`);
    return order;
  }
  if (survey.figure) {
    const odd = isNumber(survey.figure) ? [survey['not numbers']] : DATE_ORDERS.map((each) => survey[`not ${each}`]!);
    const examples = [...new Set([survey.figure, ...odd])].map(quoted);
    monitor.warn(
      `${subject} is compared as text, where "9" comes after "10". Its values, such as ${listed(examples)}, are neither all plain numbers nor all dates in one order.`,
    );
  }
  return 'text';
}

/** The rules, each with the comparison that its column's survey calls for. Refuses ambiguous dates. */
export function withComparisons(
  rules: readonly Rule[],
  surveys: readonly ColumnSurvey[],
  dateOrder: DateOrder | undefined,
  monitor: Monitor,
): Rule[] {
  return rules.map((rule) =>
    rule.by === 'column' ? { ...rule, comparison: comparisonOf(rule, surveys[rule.index], dateOrder, monitor) } : rule,
  );
}
