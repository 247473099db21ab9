import { expect } from 'vitest';
import { lines } from './samples.js';
import { test } from './sandbox.js';

/** The second of three records is malformed, and the third is a copy of the first. */
const csv = (bad: string) => ({ name: 'in.csv', parts: ['id,text\r\n1,a b\r\n', `${bad}\r\n`, '3,a b\r\n', ''] });
const jsonl = (bad: string) => ({ name: 'in.jsonl', parts: ['{"text":"a"}\n', `${bad}\n`, '{"text":"a"}\n', ''] });
const xml = (bad: string) => ({
  name: 'in.xml',
  parts: ['<posts>\n<row Body="a" />\n', `${bad}\n`, '<row Body="a" />\n', '</posts>\n'],
});

const FAULTS = [
  { ...csv('2,"open'), line: 3, cause: 'a quoted field opens here and never closes' },
  { ...csv('2,a,b'), line: 3, cause: 'this row has more fields than the header' },
  { ...jsonl('{"text":oops}'), line: 2, cause: 'the JSON is broken' },
  { ...jsonl('42'), line: 2, cause: 'this JSON value is not an object' },
  { ...xml('<row Body=a />'), line: 3, cause: 'the XML is broken' },
  { ...xml('<row Body="a & b" />'), line: 3, cause: 'the XML has a bare &' },
];

test.concurrent.for(FAULTS)('fails where $cause', async ({ name, parts, line, cause }, { box }) => {
  box.write({ [name]: parts.join('') });
  const stderr = expect.stringMatching(`^twinsift: ${name}, line ${line}: ${cause}.*\n.*--on-error skip.*\n$`);
  expect(await box.run(`pairs ${name}`)).toEqual({ status: 1, stdout: '', stderr });
});

test.concurrent.for(FAULTS)('skips the record where $cause', async ({ name, parts, line, cause }, { box }) => {
  box.write({ [name]: parts.join('') });
  const { status, stdout, stderr } = await box.run(`dedup ${name} --on-error skip -o - --removed removed.csv`);
  expect({ status, stdout }).toEqual({ status: 0, stdout: parts[0] + parts[3] });
  expect(stderr).toContain(`left out 1 malformed record:\n  ${name}, line ${line}: ${cause}`);
  expect(stderr).toContain('kept 1 record, removed 1 near-duplicate and 1 malformed record');
  expect(box.read('removed.csv')).toBe(lines('id,kept_id,similarity', '2,,', '3,1,1.000000'));
});

test.concurrent('counts all malformed records, and names only the first few', async ({ box }) => {
  const { stderr } = await box.run('pairs - --on-error skip --quiet', `id,text\n1,a\n${'2,a,b\n'.repeat(50)}`);
  const [, named] = /left out 50 malformed records, the first (\d) being:\n {2}standard input, line 3:/.exec(stderr)!;
  expect(stderr.match(/, line \d+:/g)).toHaveLength(Number(named));
});

test.concurrent.for([
  ['good.csv missing.csv', /cannot read missing\.csv: no such file.*\nCheck the path/],
  ['good.csv late.csv', /late\.csv, line 5: this row has more fields/],
  ['cut.xml', /cut\.xml, line 3: the file ends before <\/posts>.*\n.*--on-error skip/],
  ['good.csv --stopwords klingon', /"klingon" is neither a file nor a language\.\nThe languages are .*\ben\b/],
] as const)('pairs %s fails with a way out', async ([call, message], { box }) => {
  box.write({
    'good.csv': lines('id,text', '1,a'),
    'late.csv': lines('id,text', '2,"over', 'three', 'lines"', '3,a,b'),
    'cut.xml': lines('<posts>', '<row Body="a" />'),
  });
  const { status, stderr } = await box.run(`pairs ${call}`);
  expect(status).toBe(1);
  expect(stderr).toMatch(message);
  expect(stderr.trimEnd().split('\n')).toHaveLength(2);
});
