// What becomes of some records, and why each two of them match or do not.

import { UsageError } from '../errors.js';
import { Status } from '../kernel/codes.js';
import { measureOf } from '../measures/index.js';
import type { ComparedPair, ExplainedRecord } from '../output/explanation.js';
import { rankRows } from '../preference/ranked.js';
import { surveyColumns } from '../preference/survey.js';
import { resolvePreference } from '../run/preference.js';
import { findRecord, WHY_NOT } from '../run/query.js';
import type { ScannedInput } from '../run/read.js';
import type { Run } from '../run/run.js';
import { DEFAULT_RECALL, DEFAULT_THRESHOLD, type SearchPlan } from '../run/search-plan.js';
import { candidateProbability, chooseBanding, type Banding } from '../text/banding.js';
import { comparedText } from '../text/inspect.js';
import { tokenRulesInWords, tokenRulesOf, type TokenRules } from '../text/token-rules.js';
import { wordDiff } from '../text/word-diff.js';
import { counted, percent, quoted } from '../wording.js';
import { examine, type Examination } from './examine.js';

const HEAVIEST_TERMS = 10;
/** Such a record cannot even be scored. */
const UNUSABLE: readonly number[] = [Status.Malformed, Status.NoVector];

type Comparison = SearchPlan & TokenRules;

function explainRecord(
  { collection, plan }: ScannedInput,
  position: number,
  { passages, parts }: Examination['records'][number],
): ExplainedRecord {
  const [first, code] = parts.map(({ terms, ...part }) => ({ ...part, terms: terms.slice(0, HEAVIEST_TERMS) }));
  const status = collection.status(position);
  const skipped = status === Status.Compared ? null : WHY_NOT[status].split('.\n')[0].replace(/\.$/, '');
  return { id: collection.id(position), skipped, text: comparedText(passages, plan.analysis.code), ...first, code };
}

/** Whether `pairs` lists the two, and why. */
function verdictOf(
  plan: Comparison,
  records: ExplainedRecord[],
  pair: Omit<ComparedPair, 'match' | 'reason'>,
  ruledOut: string | undefined,
  banding: Banding,
): [boolean, string] {
  const { threshold } = plan.criteria;
  const { name, title } = measureOf(plan.criteria);
  const score = pair[name]!;
  const skipped = records.find((record) => record.skipped);
  const scored = `their ${title} similarity is ${score.toFixed(6)}${tokenRulesInWords(plan)}`;
  if (skipped) return [false, `${quoted(skipped.id)} ${skipped.skipped}`];
  if (score === 0) return [false, 'they score 0, which never matches'];
  if (score < threshold) return [false, `${scored}, below the threshold of ${threshold}`];
  if (ruledOut) return [false, `${scored}, but ${ruledOut}`];
  const reached = `${scored}, which reaches the threshold of ${threshold}`;
  if (plan.method === 'approximate') return [true, `${reached}, though the approximate method may miss them`];
  if (plan.method !== 'lsh') return [true, reached];
  const shared = pair.bandsShared.length;
  if (shared > 0) return [true, `${reached}, and they share ${counted(shared, 'band')}`];
  const missed = percent(1 - candidateProbability(score, banding));
  return [false, `${scored}, but they share no band, as ${missed} of such pairs do not; --method exact finds them`];
}

function comparePair(
  plan: Comparison,
  examination: Examination,
  records: ExplainedRecord[],
  x: number,
  y: number,
  banding: Banding,
): ComparedPair {
  const [a, b] = [examination.records[x], examination.records[y]];
  const { ruledOut, ...scores } = examination.compare(x, y);
  const agreeing = a.parts.flatMap(({ signature }, part) =>
    b.parts[part].signature.length > 0 ? signature.map((hash, i) => hash === b.parts[part].signature[i]) : [],
  );
  const words = (record: ExplainedRecord): string[] => record.text.split(/\s+/).filter(Boolean);
  const pair = {
    idA: records[x].id,
    idB: records[y].id,
    ...scores,
    minhashEstimate: agreeing.filter(Boolean).length / Math.max(agreeing.length, 1),
    ...banding,
    bandsShared: a.bandKeys.flatMap((key, band) => (key === b.bandKeys[band] ? band + 1 : [])),
    diff: wordDiff(words(records[x]), words(records[y])),
  };
  const [match, reason] = verdictOf(plan, [records[x], records[y]], pair, ruledOut, banding);
  return { ...pair, match, reason };
}

export async function explainRecords(
  run: Run,
  input: ScannedInput,
  search: SearchPlan,
  { record: ids = [], shingle }: { record?: readonly string[] | undefined; shingle?: number | undefined },
): Promise<{ records: ExplainedRecord[]; pairs: ComparedPair[] }> {
  const { collection } = input;
  const { criteria } = search;
  // With two sides, the first record is from the input, and is compared with each of the others, which are not.
  const { boundary } = collection;
  const positions = ids.map((id, i) => findRecord(collection, id, '--record', i > 0 && boundary !== undefined));
  const unusable = positions.find((position) => UNUSABLE.includes(collection.status(position)));
  if (unusable !== undefined)
    throw new UsageError(`--record: ${quoted(collection.id(unusable))} ${WHY_NOT[collection.status(unusable)]}`);
  const banding =
    search.banding ??
    chooseBanding(criteria.threshold, DEFAULT_RECALL) ??
    chooseBanding(DEFAULT_THRESHOLD, DEFAULT_RECALL)!;
  const examination = await examine(run, input, positions, { shingle, banding, criteria });
  const records = positions.map((position, i) => explainRecord(input, position, examination.records[i]));
  const { preference } = await resolvePreference(run, search, (rules) => surveyColumns(input, rules));
  const items = Int32Array.from(new Set(positions)).sort();
  const { rankOf } = await rankRows(
    input.pool,
    collection,
    { offsets: Int32Array.of(0, items.length), items },
    preference,
  );
  const comparison = { ...search, ...tokenRulesOf(input.plan.analysis) };
  const pairs = records.flatMap((_, y) =>
    records.slice(0, boundary === undefined ? y : Math.min(y, 1)).map((_, x) => ({
      ...comparePair(comparison, examination, records, x, y, banding),
      ...(preference && { preferred: records[rankOf(positions[x]) < rankOf(positions[y]) ? x : y].id }),
    })),
  );
  return { records, pairs };
}
