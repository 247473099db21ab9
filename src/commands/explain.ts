import { UsageError } from '../errors.js';
import { STANDARD_STREAM, type Input } from '../files/given.js';
import { Status } from '../kernel/codes.js';
import { examine, type Examination } from '../analysis/examine.js';
import { candidateProbability, chooseBanding, type Banding } from '../text/banding.js';
import type { Hooks } from '../runtime/monitor.js';
import { EXPLANATION, INPUT, MATCHING, RESOURCES, SAMPLING, TEXT } from '../options/catalogue.js';
import type { Given } from '../options/settings.js';
import { compressedFor } from '../files/compress.js';
import { explanationLines, explanationText, type ComparedPair, type ExplainedRecord } from '../output/explanation.js';
import { comparedText } from '../text/inspect.js';
import { wordDiff } from '../text/word-diff.js';
import { counted, percent, quoted } from '../wording.js';
import { createJob, type Job } from '../run/run.js';
import { DEFAULT_RECALL, DEFAULT_THRESHOLD, MATCHES } from '../run/plan.js';
import { findRecord, WHY_NOT } from '../run/query.js';
import type { Summary } from '../run/summary.js';

const CATALOGUE = { ...INPUT, ...SAMPLING, ...TEXT, ...MATCHING, ...EXPLANATION, ...RESOURCES };

export type ExplainOptions = Given<typeof CATALOGUE> & Hooks;

export interface Explanation {
  records: ExplainedRecord[];
  /** One for each two of the records. */
  pairs: ComparedPair[];
  summary: Summary;
}

const HEAVIEST_TERMS = 10;

function explainRecord(
  job: Job,
  position: number,
  { passages, parts }: Examination['records'][number],
): ExplainedRecord {
  const [first, code] = parts.map(({ terms, ...part }) => ({ ...part, terms: terms.slice(0, HEAVIEST_TERMS) }));
  const status = job.collection.status(position);
  const skipped = status === Status.Compared ? null : WHY_NOT[status].split('.\n')[0].replace(/\.$/, '');
  return { id: job.collection.id(position), skipped, text: comparedText(passages, job.settings.code), ...first, code };
}

/** Whether `pairs` lists the two, and why. */
function verdictOf(
  { plan }: Job,
  records: ExplainedRecord[],
  pair: Omit<ComparedPair, 'match' | 'reason'>,
  allowed: boolean,
  banding: Banding,
): [boolean, string] {
  const { measure, threshold } = plan.criteria;
  const score = pair[measure];
  const skipped = records.find((record) => record.skipped);
  const scored = `their ${measure === 'jaccard' ? 'Jaccard' : measure} similarity is ${score.toFixed(6)}`;
  if (skipped) return [false, `${quoted(skipped.id)} ${skipped.skipped}`];
  if (score === 0) return [false, 'they score 0, which never matches'];
  if (score < threshold) return [false, `${scored}, below the threshold of ${threshold}`];
  if (!allowed) return [false, `${scored}, but --require-code or --same-code-language rules them out`];
  if (plan.method !== 'lsh') return [true, `${scored}, which reaches the threshold of ${threshold}`];
  if (pair.bandsShared.length > 0)
    return [
      true,
      `${scored}, which reaches the threshold of ${threshold}, and they share ${counted(pair.bandsShared.length, 'band')}`,
    ];
  return [
    false,
    `${scored}, but they share no band, as ${percent(1 - candidateProbability(score, banding))} of such pairs do not; --method exact finds them`,
  ];
}

function comparePair(
  job: Job,
  examination: Examination,
  records: ExplainedRecord[],
  x: number,
  y: number,
  banding: Banding,
): ComparedPair {
  const [a, b] = [examination.records[x], examination.records[y]];
  const { allowed, ...scores } = examination.compare(x, y);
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
  const [match, reason] = verdictOf(job, [records[x], records[y]], pair, allowed, banding);
  return { ...pair, match, reason };
}

/** Shows what becomes of each record named, and for each two of them, why they match or do not. */
export async function explain(input: Input, options: ExplainOptions): Promise<Explanation> {
  const [job, settings] = createJob(CATALOGUE, input, options, { ...MATCHES, showsCosine: true });
  const { record: ids = [], output, format, tf = 'log', idf = 'smooth' } = settings;
  if (ids.length === 0)
    throw new UsageError('there is nothing to explain.\nName a record with --record ID, or two to have them compared.');
  try {
    const sink = job.outputs.openIfNamed(output, 'the explanation');
    const stats = job.outputs.openIfNamed(settings.stats, '--stats');
    await job.open();
    await job.read();

    const positions = ids.map((id) => findRecord(job, id, '--record'));
    const malformed = positions.find((position) => job.collection.status(position) === Status.Malformed);
    if (malformed !== undefined)
      throw new UsageError(`--record: ${quoted(job.collection.id(malformed))} ${WHY_NOT[Status.Malformed]}`);
    const banding =
      job.plan.banding ??
      chooseBanding(job.plan.criteria.threshold, DEFAULT_RECALL) ??
      chooseBanding(DEFAULT_THRESHOLD, DEFAULT_RECALL)!;
    const examination = await examine(job.pool, job.collection, positions, {
      shingle: settings.shingle,
      banding,
      weighting: { tf, idf },
      criteria: job.plan.criteria,
    });
    const records = positions.map((position, i) => explainRecord(job, position, examination.records[i]));
    const pairs = records.flatMap((_, y) =>
      records.slice(0, y).map((_, x) => comparePair(job, examination, records, x, y, banding)),
    );
    job.summary.scored = pairs.length;

    const asData = format
      ? format === 'jsonl'
      : output !== STANDARD_STREAM && /\.(jsonl?|ndjson)(\.gz|\.zst)?$/i.test(output ?? '');
    if (sink)
      job.summary.complete = await job.outputs.pour(
        sink,
        compressedFor(sink.name, asData ? explanationLines(records, pairs) : explanationText(records, pairs)),
      );
    return { records, pairs, summary: await job.finish(stats) };
  } finally {
    await job.close();
  }
}
