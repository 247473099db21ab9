import fc from 'fast-check';
import { expect, test } from 'vitest';
import { DATE_ORDERS, parseDate } from '../../src/preference/dates.js';
import { forAll } from '../support/property.js';

const iso = (text: string, order = 'dmy') => new Date(1000 * parseDate(text, order as never)).toJSON();

test.each([
  ['2025-04-03', '2025-04-03T00:00:00.000Z'],
  ['2025-04-03 10:15:30.25', '2025-04-03T10:15:30.250Z'],
  ['2025-04-03T10:15+02:00', '2025-04-03T08:15:00.000Z'],
  ['2025-04-03 10:15:00.000001-05', '2025-04-03T15:15:00.000Z'],
  ['2025-04-03 10:15:00 UTC', '2025-04-03T10:15:00.000Z'],
  ['20250403T101500Z', '2025-04-03T10:15:00.000Z'],
  ['2025/4/3', '2025-04-03T00:00:00.000Z'],
  ['April 3rd, 2025 at 12:05 a.m. EST', '2025-04-03T05:05:00.000Z'],
  ['the 3rd of April 2025, 12:05 PM', '2025-04-03T12:05:00.000Z'],
  ['3-Apr-25', '2025-04-03T00:00:00.000Z'],
  ['03APR1999', '1999-04-03T00:00:00.000Z'],
  ['Sept. 2025', '2025-09-01T00:00:00.000Z'],
  ['04/2025', '2025-04-01T00:00:00.000Z'],
  ['Thu Apr 03 10:15:00 +0000 2025', '2025-04-03T10:15:00.000Z'],
  ['Thu Apr 03 2025 10:15:00 GMT+0200 (Central European Summer Time)', '2025-04-03T08:15:00.000Z'],
  ['mar. 1er avril 2025', '2025-04-01T00:00:00.000Z'],
  ['２０２５年４月３日', '2025-04-03T00:00:00.000Z'],
])('%s is one date in every order', (text, expected) => {
  expect(DATE_ORDERS.map((order) => iso(text, order))).toEqual([expected, expected, expected]);
});

test('small numbers go by the order', () => {
  expect(DATE_ORDERS.map((order) => iso('03.04.05', order).slice(0, 10))).toEqual([
    '2005-04-03',
    '2005-03-04',
    '2003-04-05',
  ]);
  expect(DATE_ORDERS.map((order) => iso('4/25/2025 9:00', order))).toEqual([null, '2025-04-25T09:00:00.000Z', null]);
});

test.each([
  'room 5',
  '3 days ago',
  'March 3',
  '2025-02-30',
  '2025-13-01',
  '2025-04-03 25:00',
  '1.2',
  '10:15',
  '$2025',
  '1.2.3.4',
  'May',
])('%s is no date', (text) => expect(DATE_ORDERS.map((order) => iso(text, order))).toEqual([null, null, null]));

test('what Date and Intl write is read back', () => {
  const languages = 'en-US en-GB de fr es it pt nl sv da pl cs hu ru uk el tr ja zh ko'.split(' ');
  const formats = languages.map(
    (language) => new Intl.DateTimeFormat(language, { dateStyle: 'long', timeZone: 'UTC' }),
  );
  return forAll(200, fc.integer({ min: -2e9, max: 4e9 }), async (seconds) => {
    const date = new Date(1000 * seconds);
    for (const text of [date.toISOString(), date.toUTCString(), date.toString()])
      expect(parseDate(text, 'mdy'), text).toBe(seconds);
    for (const text of formats.map((format) => format.format(date)))
      expect(parseDate(text, 'mdy'), text).toBe(86_400 * Math.floor(seconds / 86_400));
  });
});
