// How `--prefer` compares the values of a column.

import { expect, test } from 'vitest';
import { dedup } from '../../src/index.js';
import { temporaryFolder } from '../support/folder.js';
import { times } from '../support/random.js';

const folder = temporaryFolder();

async function greatest(values: unknown[], options = {}) {
  const records = values.map((value) => ({ value, text: 'one text for all' }));
  const { kept, summary } = await dedup(records, { prefer: 'max:value', text: 'text', ...options });
  return { value: kept[0].value, said: [...summary.warnings, ...summary.notes].join('\n') };
}

test.each([
  [['9', ' 10 ', '', '-20', '1e0'], ' 10 '],
  [[null, -1], -1],
  [['1234567890123456788', '1234567890123456789', '1234567890123456787'], '1234567890123456789'],
  [['Mar 9, 2025', '2025-03-10T00:30+01:00', '9 March 2025 23:45', '2024'], '9 March 2025 23:45'],
  [['9', 'inf', '-Infinity', '10'], 'inf'],
  [['9', '-inf', '10'], '10'],
  [
    ['', '.00000002', '.000000021', '.000000003'].map((part) => `2025-03-04T10:00:00${part}Z`),
    '2025-03-04T10:00:00.000000021Z',
  ],
  [['1969-12-31 23:59:58.9', '1969-12-31 23:59:59.1', '1969-12-31 23:59:59'], '1969-12-31 23:59:59.1'],
  [['01/01/2024', '02/02/2024'], '02/02/2024'],
  [['web', 'wiki', 'Zoo'], 'wiki'],
])('of %j, %j stays without a word', async (values, value) => {
  expect(await greatest(values)).toEqual({ value, said: '' });
});

test('other dates show the order, and the summary says so', async () => {
  expect(await greatest(['03/04/2025', '04/03/2025', '25/01/2025'])).toEqual({
    value: '03/04/2025',
    said: expect.stringMatching(/day first, as "25\/01\/2025"/),
  });
  expect((await greatest(['03/04/2025', '04/03/2025', '1/25/2025'])).value).toBe('04/03/2025');
});

test('ambiguous dates are refused, until the order is named', async () => {
  const values = ['03/04/2025', '04/03/2025'];
  await expect(greatest(values)).rejects.toThrow(/ambiguous.*"03\/04\/2025".*\n.*--date-order dmy.*--date-order mdy/);
  expect((await greatest(values, { dateOrder: 'dmy' })).value).toBe(values[0]);
  expect((await greatest(values, { dateOrder: 'mdy' })).value).toBe(values[1]);
  await expect(greatest(['25/12/2024'], { dateOrder: 'mdy' })).rejects.toThrow('--date-order dmy');
});

test.each([
  [['9', '10', 'n/a'], 'n/a'],
  [['$900', '$1,000'], '$900'],
  [['March 3, 2025', 'yesterday'], 'yesterday'],
  [['25/01/2025', '01/26/2025'], '25/01/2025'],
])('%j compare as text, with a warning', async (values, value) => {
  expect(await greatest(values)).toEqual({ value, said: expect.stringContaining('compared as text') });
});

test('a column without values gets a warning', async () => {
  expect((await greatest(['', null])).said).toContain('decides nothing');
});

test('records that --where leaves out have no say', async () => {
  const records = ['9', '10', 'n/a'].map((value) => ({ value, sound: value !== 'n/a', text: 'one text for all' }));
  const { kept } = await dedup(records, { prefer: 'max:value', where: 'sound=true' });
  expect(kept.map(({ value }) => value)).toEqual(['10', 'n/a']);
});

test('long values are compared to their ends, a piece at a time', async () => {
  const rows = times(
    4000,
    (id) => `${id},one text for all,${'x'.repeat(5000)}${String((id * 7 + 3) % 4000).padStart(4, '0')}\n`,
  );
  const path = folder.write('long.csv', `id,text,url\n${rows.join('')}`);
  const { removed } = await dedup(path, { prefer: 'max:url', memory: '140M', threads: 1 });
  expect(new Set(removed.map(({ keptId }) => (Number(keptId) * 7 + 3) % 4000))).toEqual(new Set([3999]));
});
