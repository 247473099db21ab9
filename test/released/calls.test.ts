import { existsSync, readdirSync, readFileSync, statSync } from 'node:fs';
import { gunzipSync } from 'node:zlib';
import { describe, expect } from 'vitest';
import { MANIFEST, test } from './product.js';
import { linesOf, recording } from './recording.js';

const { hold } = recording('calls');

/** Whatever is written to a name that starts with `out` is held too. */
const CALLS = [
  'pairs postings.csv',
  'pairs postings.csv -t 0.4 --show title,place --distance',
  'pairs postings.csv --method exact --shingle 2 --threshold 0.3 --format jsonl --show title',
  'pairs postings.csv --method brute --unit char --shingle 5 -t 0.5 --format tsv',
  'pairs postings.csv --measure containment -t 0.5 -o out.jsonl',
  'pairs postings.csv --measure cosine --top 5',
  'pairs postings.csv --measure cosine --tf raw --idf spark --hash-features 64 -t 0.8',
  'pairs postings.csv --bands 2 --rows 8 --seed 7 -t 0.3',
  'pairs postings.csv --skip-grams 2 --recall 0.9 -t 0.6 --sample 0.8',
  'pairs postings.csv --text title,place --shingle 1 -t 0.4 --threads 2 --split-size 1K --memory 256M',
  'pairs postings.csv --against linkedin.csv --against-id job_link --against-text job_summary --measure cosine --top 3',
  'pairs postings.csv linkedin.csv -t 0.5 --min-tokens 5',
  'pairs Posts.xml --where PostTypeId=1 --code separate -t 0.4',
  'pairs Posts.xml --code separate --require-code --measure cosine --idf none -t 0.5',
  'pairs Posts.xml --code only --same-code-language --shingle 1 -t 0.3 --show code-language',
  'pairs Posts.xml --code drop --stopwords en,stopwords.txt --stem en --min-token-length 3 --measure cosine -t 0.4',
  'pairs Posts.xml --html off -t 0.6',
  'pairs postings.parquet',
  'pairs postings.xlsx --sheet 1 --show place',
  'pairs postings.zip --member postings.json --json-key jobs',
  'pairs postings.txt --input-format lines',
  'pairs postings.tsv --no-header --text 4 --id 1',
  'pairs latin.csv --encoding windows-1252 --show note',
  'pairs latin.csv --encoding windows-1252 --show note --raw-cells',
  'pairs scripts.jsonl --text post.text --on-error skip -t 0.4',
  'pairs notes',
  'pairs - --input-format csv',
  'groups postings.csv',
  'groups postings.csv --link connected -t 0.75 --format jsonl',
  'groups linkedin.csv --id job_link --measure containment --show job_title',
  'groups Posts.xml --text Title,Body --measure cosine -t 0.5 --distance',
  'dedup postings.csv -o out.csv --removed out-removed.csv --show title',
  'dedup postings.jsonl.gz -t 0.8 -o out.jsonl.gz --removed out-removed.jsonl',
  'dedup Posts.xml -o out.xml',
  'dedup latin.csv --encoding windows-1252 -o out.csv',
  'dedup linkedin.csv --against postings.csv --measure cosine -t 0.2 -o -',
  'dedup notes -o out/',
  'dedup scripts.jsonl --text post.text --on-error skip -o out.jsonl --removed out-removed.csv',
  "similar Posts.xml --query-text 'sort a list by price' -k 3 --show Title",
  'similar Posts.xml --query-id 1 --stem en --format jsonl',
  'similar postings.csv --query-file notes/b.txt --measure jaccard --method lsh',
  'similar postings.csv --all -k 2',
  'similar postings.csv --all --measure containment -t 0.5',
  'buckets postings.csv --bands 4 --rows 5',
  'buckets Posts.xml --code separate --hashes 12 --bands 2 --format jsonl',
  'explain postings.csv --record 101 --record 109 --bands 4 --rows 2 --format jsonl',
  'explain Posts.xml --record 2 --code separate --bands 2 --rows 2 --format jsonl',
  'tune --threshold 0.8',
  'tune postings.csv -t 0.6 --try 60/12,126/21 --format jsonl',
  'tune postings.csv --histogram',
  'report postings.csv --show title -o report.html',
  'index add new.index postings.csv --skip-duplicates --removed out.csv',
];

const REFUSED = [
  ['pairs missing.csv', 1],
  ['pairs scripts.jsonl --text post.text', 1],
  ['pairs postings.csv --max-record-size 100', 1],
  ['index info postings.csv', 1],
  ['pairs', 2],
  ['pairs postings.csv --no-such-flag', 2],
  ['pairs postings.csv --text no_such_column', 2],
  ['pairs postings.csv -t 2', 2],
  ['dedup postings.csv -o postings.csv', 2],
  ['no-such-command', 2],
] as const;

/** Read as Latin-1, so that each byte counts. */
function contentOf(path: string) {
  if (statSync(path).isDirectory())
    return readdirSync(path)
      .sort()
      .map((name) => [name, contentOf(`${path}/${name}`)]);
  const bytes = readFileSync(path);
  return (path.endsWith('.gz') ? gunzipSync(bytes) : bytes).toString('latin1').split('\n');
}

describe.concurrent('twinsift', () => {
  test.for(CALLS.map((call) => [call]))('%s', async ([call], { user }) => {
    const input = call.startsWith('pairs - ') ? readFileSync(user.path('postings.csv')) : undefined;
    const { status, stdout, stderr } = await user.run(`${call} --stats stats.json`, { input });
    expect(status, stderr).toBe(0);
    const outputs = readdirSync(user.path('.')).filter((name) => name.startsWith('out'));
    hold(call, {
      stdout: linesOf(stdout),
      files: Object.fromEntries(outputs.map((name) => [name, contentOf(user.path(name))])),
      stats: JSON.parse(readFileSync(user.path('stats.json'), 'utf8')),
    });
  });

  test.for(REFUSED)('%s ends with %i', async ([call, status], { user }) => {
    expect(await user.run(call)).toEqual({ status, stdout: '', stderr: expect.stringMatching(/\S/) });
  });

  test.for(['parquet', 'xlsx'])('writes kept records and results as %s', async (ending, { user }) => {
    await user.run(`dedup postings.${ending} -o kept.${ending} --removed removed.${ending} --show title`);
    const kept = await user.run(`similar kept.${ending} --all -k 1 --show place`);
    const removed = await user.run(`pairs removed.${ending} --text kept_id --show similarity`);
    expect([kept.status, removed.status]).toEqual([0, 0]);
    hold(`written as ${ending}`, { kept: linesOf(kept.stdout), removed: linesOf(removed.stdout) });
  });

  test('writes a report as one page', async ({ user }) => {
    expect(await user.run('report postings.csv -o report.html --quiet')).toMatchObject({ status: 0, stdout: '' });
    expect(existsSync(user.path('report.html'))).toBe(true);
    expect(readFileSync(user.path('report.html'), 'utf8')).toMatch(/^<!doctype html>.*delivery vans/is);
  });

  test.for(['-q', '--quiet'])('says nothing else with %s', async (flag, { user }) => {
    expect(await user.run(`pairs postings.csv ${flag}`)).toMatchObject({ status: 0, stderr: '' });
  });

  test.for(['-V', '--version'])('prints its version with %s', async (flag, { user }) => {
    expect(await user.run(flag)).toMatchObject({ status: 0, stdout: `${MANIFEST.version}\n` });
  });

  test.for(['-h', '--help', 'help', 'help pairs', 'pairs -h', 'index --help', 'index add -h'])(
    'prints help with %s',
    async (call, { user }) => {
      expect(await user.run(call)).toMatchObject({ status: 0, stdout: expect.stringContaining('twinsift') });
    },
  );
});
