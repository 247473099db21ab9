import { expect } from 'vitest';
import { CHAIN_CSV, CHAIN_PAIRS, lines } from './samples.js';
import { test } from './sandbox.js';

const JSON_PAIRS = lines(
  '{"id_a":"a","id_b":"b","similarity":0.818182}',
  '{"id_a":"b","id_b":"c","similarity":0.818182}',
);

test.concurrent.for([
  ['pairs', CHAIN_PAIRS],
  ['pairs --method brute -t 0.6', lines('id_a,id_b,similarity', 'a,b,0.818182', 'a,c,0.666667', 'b,c,0.818182')],
  ['pairs --format jsonl', JSON_PAIRS],
  ['pairs --format table', lines('id_a  id_b  similarity', 'a     b       0.818182', 'b     c       0.818182')],
  [
    'pairs --show TITLE --distance',
    lines(
      'id_a,id_b,similarity,distance,title_a,title_b',
      'a,b,0.818182,0.181818,First,Second',
      'b,c,0.818182,0.181818,Second,Third',
    ),
  ],
  ['groups --show title', lines('group,id,similarity,title', 'a,a,1.000000,First', 'a,b,0.818182,Second')],
  ['groups --link connected', lines('group,id,similarity', 'a,a,1.000000', 'a,b,0.818182', 'a,c,0.666667')],
])('%s prints its rows, and with --quiet nothing else', async ([call, stdout], { box }) => {
  box.write({ 'in.csv': CHAIN_CSV });
  expect(await box.run(`${call} in.csv --quiet`)).toEqual({ status: 0, stdout, stderr: '' });
});

test.concurrent.for([
  ['out.JSONL', '', JSON_PAIRS],
  ['out.tsv', '', CHAIN_PAIRS.replaceAll(',', '\t')],
  ['out.txt', '', CHAIN_PAIRS],
  ['out.jsonl', '--format csv', CHAIN_PAIRS],
])('-o %s %s chooses the format', async ([name, options, content], { box }) => {
  box.write({ 'in.csv': CHAIN_CSV });
  expect(await box.run(`pairs in.csv -o ${name} ${options}`)).toMatchObject({ status: 0, stdout: '' });
  expect(box.read(name)).toBe(content);
});

const FORMULAS = lines(
  'id,note,text',
  '-a_1.b,=1+1,t',
  '@me,-1.5,t',
  '3,+x,t',
  '4,-x,t',
  '5,\tx,t',
  '6,"\r""x"", y",t',
);
const formulaRows = (...cells: [id: string, note: string][]) =>
  lines('group,id,similarity,note', ...cells.map(([id, note]) => `-a_1.b,${id},1.000000,${note}`));

test.concurrent('CSV guards and counts formulas, but not numbers or plain ids', async ({ box }) => {
  const { stdout, stderr } = await box.run('groups - --show note', FORMULAS);
  expect(stdout).toBe(
    formulaRows(
      ['-a_1.b', "'=1+1"],
      ["'@me", '-1.5'],
      ['3', "'+x"],
      ['4', "'-x"],
      ['5', "'\tx"],
      ['6', `"'\r""x"", y"`],
    ),
  );
  expect(stderr).toMatch(/6 cells got a leading '.*--raw-cells/);
});

test.concurrent('--raw-cells leaves formulas alone', async ({ box }) => {
  const { stdout, stderr } = await box.run('groups - --show note --raw-cells', FORMULAS);
  expect(stdout).toBe(
    formulaRows(['-a_1.b', '=1+1'], ['@me', '-1.5'], ['3', '+x'], ['4', '-x'], ['5', '\tx'], ['6', '"\r""x"", y"']),
  );
  expect(stderr).not.toContain('leading');
});

test.concurrent('JSON Lines leaves formulas alone', async ({ box }) => {
  const { stdout } = await box.run('groups - --show note --format jsonl', FORMULAS);
  const notes = stdout
    .trimEnd()
    .split('\n')
    .map((line) => JSON.parse(line).note);
  expect(notes).toEqual(['=1+1', '-1.5', '+x', '-x', '\tx', '\r"x", y']);
});

test.concurrent('a table escapes control characters and aligns wide ones', async ({ box }) => {
  const input = lines('id,note,text', '日本語,"red\x1b[31m\nline",t', 'b\x07,\u202eback\t,t');
  expect((await box.run('groups - --show note --format table', input)).stdout).toBe(
    lines(
      'group   id      similarity  note',
      '日本語  日本語    1.000000  red\\x1b[31m\\nline',
      '日本語  b\\x07     1.000000  \\u202eback\\t',
    ),
  );
});
