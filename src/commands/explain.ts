import { explainRecords } from '../analysis/explain.js';
import { engineFor } from '../engines/index.js';
import { UsageError } from '../errors.js';
import type { Input } from '../files/given.js';
import { COMPRESSED } from '../files/compress.js';
import { EXPLAIN_OPTIONS, type Options } from '../options/lists.js';
import { explanationLines, explanationText, type ComparedPair, type ExplainedRecord } from '../output/explanation.js';
import { planCall } from '../run/plan.js';
import { openInput, scanInput } from '../run/read.js';
import { Run } from '../run/run.js';
import { assertTestSet, MATCHES } from '../run/search-plan.js';
import type { Summary } from '../run/summary.js';

export type ExplainOptions = Options<typeof EXPLAIN_OPTIONS>;

export interface Explanation {
  records: ExplainedRecord[];
  /** One for each two of the records. */
  pairs: ComparedPair[];
  summary: Summary;
}

/** Shows what becomes of each record named, and for each two of them, why they match or do not. */
export async function explain(input: Input, options: ExplainOptions): Promise<Explanation> {
  const { settings, plan, call } = planCall(EXPLAIN_OPTIONS, input, options, { ...MATCHES, showsAllMeasures: true });
  const { record, output, format } = settings;
  if (!record?.length)
    throw new UsageError('there is nothing to explain.\nName a record with --record ID, or two to have them compared.');
  assertTestSet('explain', settings, plan.search);
  engineFor('explain', plan);
  return Run.of(call, async (run) => {
    const sink = run.outputs.openIfNamed(output, 'the explanation');
    const stats = run.outputs.openIfNamed(settings.stats, '--stats');
    const scanned = await scanInput(run, await openInput(run, plan.reading));
    const { records, pairs } = await explainRecords(run, scanned, plan.search, settings);
    run.summary.scored = pairs.length;
    const asData = format ? format === 'jsonl' : /\.(jsonl?|ndjson)$/i.test(output?.replace(COMPRESSED, '') ?? '');
    if (sink) await run.write(sink, (asData ? explanationLines : explanationText)(records, pairs));
    return { records, pairs, summary: await run.finish(stats) };
  });
}
