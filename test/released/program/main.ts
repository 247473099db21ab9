// A user's program. It calls every export, and prints what it gets as JSON.

import { readFileSync } from 'node:fs';
import {
  buckets,
  dedup,
  explain,
  groups,
  Index,
  InputError,
  pairs,
  report,
  serve,
  similar,
  tune,
  TwinsiftError,
  UsageError,
} from 'twinsift';
import type { IndexQuery, Input, Pair, Progress, Results } from 'twinsift';

const BREAD = 'Fresh bread every morning from six, baked in the old oven behind the shop';
const records = [
  { id: 1, text: BREAD, year: 1999 },
  { id: 'two', text: 'The night train to Vienna leaves from platform four', year: 2000 },
  { id: 3, text: `${BREAD.toUpperCase()} today!`, year: 2001 },
  { id: 4, text: null, year: 2002 },
];
async function* stream() {
  yield* records;
}

async function failureOf(call: () => Promise<unknown>) {
  try {
    return { returned: await call() };
  } catch (error) {
    const [isOwn, isUsage, isInput] = [TwinsiftError, UsageError, InputError].map((kind) => error instanceof kind);
    return { name: (error as Error).name, isOwn, isUsage, isInput };
  }
}

const seen: Record<string, unknown> = {};

const inputs: Input[] = ['postings.csv', ['postings.csv'], records, new Set(records), stream()];
seen.inputs = await Promise.all(inputs.map((input) => pairs(input).toArray()));

const progress: Progress[] = [];
const results: Results<Pair> = pairs('Posts.xml', {
  where: { PostTypeId: 1 },
  code: 'separate',
  threshold: 0.5,
  show: ['Title'],
  distance: true,
  signal: new AbortController().signal,
  onProgress: (step) => progress.push(step),
});
const found: Pair[] = [];
for await (const pair of results) found.push(pair);
seen.pairs = { found, summary: results.summary, hasProgress: progress.some(({ done }) => done > 0) };

const warnings: string[] = [];
await pairs([...records, ...records], { onWarning: (message) => warnings.push(message) }).toArray();
seen.repeatedIds = { isWarned: warnings.length > 0 };

const written = await pairs(records, { against: [{ id: 'other', text: BREAD }] }).write({ output: 'out.csv' });
seen.written = { summary: written, file: readFileSync('out.csv', 'utf8') };

seen.groups = await groups(records, { link: 'connected', show: 'year' }).toArray();
seen.similar = await similar(records, { queryText: 'trains to Vienna', stem: 'en', k: 2 }).toArray();
seen.buckets = await buckets(records, { bands: 3, rows: 2 }).toArray();
seen.explain = await explain(records, { record: ['1', '3', '4'], bands: 2, rows: 2 });
seen.tune = [await tune(), await tune('postings.csv', { try: '60/12' }), await tune(records, { histogram: true })];

const unique = await dedup(records, { distance: true });
const years: number[] = unique.kept.map(({ year }) => year);
seen.dedup = { ...unique, years, keepsTheObjects: unique.kept[0] === records[0] };
seen.dedupOfFile = await dedup('postings.csv', { output: 'unique.csv' });

const { html, summary } = await report(records);
seen.report = { isPage: /^<!doctype html>/i.test(html), summary };

const index: Index = await Index.open('a.index', { create: true, threshold: 0.8 });
const queries: IndexQuery[] = [{ text: 'fresh bread' }, { id: '1' }];
seen.index = {
  path: index.path,
  added: await index.add(records.slice(0, 2), { keep: 'year' }),
  skipping: await index.add(records.slice(1), { keep: 'year', skipDuplicates: true }),
  replaced: await index.add([{ id: 'two', text: 'Bread on the night train' }]),
  matches: await Promise.all(queries.map((query) => index.query(query, { k: 2, show: 'year' }))),
  all: await index.queryAll(records, { measure: 'jaccard', threshold: 0.8 }).toArray(),
  stored: [await index.get('1'), await index.get('nobody')],
  removed: [await index.remove('4'), await index.remove(new Set(['two', 'nobody']), { signal: undefined })],
  // A new index may have a newer format.
  info: { ...(await index.info({ check: true })), format: undefined },
};
await index.close();

seen.addTo = await Index.addTo('b.index', 'postings.csv', { shingle: 2 });
const service = await serve('b.index', { port: 0, readOnly: true, token: 'a-long-secret' });
seen.serve = await (await fetch(`${service.url}/health`)).json();
await service.close();

seen.failures = [
  await failureOf(() => pairs('missing.csv').toArray()),
  await failureOf(() => pairs(records, { threshold: 2 }).toArray()),
  await failureOf(() => pairs(records).write({ output: 'no/such/folder.csv' })),
  await failureOf(() => pairs(records, { signal: AbortSignal.abort() }).toArray()),
  await failureOf(() => Promise.reject(new UsageError('made by the caller'))),
];

console.log(JSON.stringify(seen));
