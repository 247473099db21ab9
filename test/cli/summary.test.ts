import { expect } from 'vitest';
import { CHAIN_CSV, CHAIN_PAIRS, copiesCsv, lines } from './samples.js';
import { test } from './sandbox.js';

test.concurrent('the summary and --stats account for every record', async ({ box }) => {
  box.write({ 'in.csv': CHAIN_CSV + lines('e,,', 'f,,?!', 's,,short', 'm,too,many,fields') });
  const { stdout, stderr } = await box.run(
    'pairs in.csv --min-tokens 2 --on-error skip --bands 20 --rows 2 -t 0.75 --stats s.json',
  );
  expect(stdout).toBe(CHAIN_PAIRS);
  expect(stderr).toMatch(/^Read +8 records from in\.csv \(CSV\)$/m);
  expect(stderr).toMatch(/^Columns +text from "text" \(plain text\); id from "id"$/m);
  expect(stderr).toMatch(/^Skipped +2 with no words to compare, 1 with fewer tokens than --min-tokens, 1 malformed$/m);
  expect(stderr).toMatch(/^Method +MinHash in 20 bands of 2 rows finds 99\.9% .*3 pairs of differing texts scored/m);
  expect(stderr).toMatch(/^Result +2 pairs, in [\d.]+ s\n$/m);
  expect(JSON.parse(box.read('s.json'))).toMatchObject({
    records: 8,
    compared: 4,
    skipped: { empty: 2, tooShort: 1, malformed: 1 },
    bands: 20,
    rows: 2,
    recall: expect.closeTo(1 - (1 - 0.75 ** 2) ** 20, 12),
    scored: 3,
    pairs: 2,
    threads: 1,
  });
});

test.concurrent.for([
  ['groups -', /^Result +1 group holding 2 records/m],
  ['dedup - -o out.csv', /^Result +kept 3 records, removed 1 near-duplicate,/m],
  ['pairs - --threshold 0.02', /^Method +an exact join.*\nNote .*threshold 0\.02, so the exact method was used/m],
  ['pairs - --threshold 0.02 --method lsh --quiet', /^twinsift: warning: .*the exact method was used\.\n$/],
  ['pairs - --code drop --quiet', /^twinsift: warning: --code drop finds no code.*--html on/],
] as const)('%s says what it did', async ([call, message], { box }) => {
  expect(await box.run(call, CHAIN_CSV)).toMatchObject({ status: 0, stderr: expect.stringMatching(message) });
});

test.concurrent.for([
  ['--threshold 0.6 for looser matches; or --shingle 1', '--threshold 0.9', CHAIN_CSV],
  ['--method exact', '--bands 1 --rows 200', CHAIN_CSV],
  ['a lower --min-tokens', '--min-tokens 50', CHAIN_CSV],
  ['another --text column', '', lines('id,text', '1,', '2,')],
  ['another --input-format', '--input-format jsonl --on-error skip', CHAIN_CSV],
  ['an input with two records', '', ''],
])('when nothing matches, the advice can be %s', async ([advice, options, input], { box }) => {
  const { status, stdout, stderr } = await box.run(`pairs - ${options}`, input);
  expect({ status, stdout }).toEqual({ status: 0, stdout: 'id_a,id_b,similarity\n' });
  expect(stderr).toMatch(new RegExp(`^Result +no near-duplicates.*\nTry +${advice}`, 'm'));
});

test.concurrent('a job of many splits on several threads draws no warning from Node', async ({ box }) => {
  box.write({ 'in.csv': copiesCsv(1000, 2) });
  const { status, stderr } = await box.run('pairs in.csv --threads 3 --split-size 1K --quiet --stats s.json');
  expect({ status, stderr }).toEqual({ status: 0, stderr: '' });
  expect(JSON.parse(box.read('s.json'))).toMatchObject({ threads: 3, pairs: 1000 });
});
