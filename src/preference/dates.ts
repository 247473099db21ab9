// Reads dates as people spell them. `Date.parse` will not do: it finds a date in "room 5", takes 03/04/2025 for March
// without a word, and goes by the machine's time zone, so that two executors could disagree.

import { monthOf, NO_MONTH } from './date-words.js';

/** How to read a date of three small numbers: d is the day, m the month and y the year. */
export const DATE_ORDERS = ['dmy', 'mdy', 'ymd'] as const;
export type DateOrder = (typeof DATE_ORDERS)[number];

const ISO = /^(\d{4})-(\d\d)-(\d\d)(?:[T ](\d\d):(\d\d):(\d\d(?:\.\d+)?)Z?)?$/;
const COMPACT = /^(\d{4})(\d\d)(\d\d)(?:t(\d\d)(\d\d)(\d\d)|$)/;
const TIME =
  /(?:(?<=\d)t|(?<!\d))(\d\d?):(\d\d)(?::(\d\d(?:[.,]\d+)?))? ?(?:([ap])\.?m\b\.?)? ?(?:(z|utc?|gmt|[ecmp][sd]t|ces?t)\b)? ?(?:([+-])(\d\d?):?(\d\d)?(?!\d))?/;
/** In hours east of Greenwich. */
const ZONES: Record<string, number> = {
  edt: -4,
  est: -5,
  cdt: -5,
  cst: -6,
  mdt: -6,
  mst: -7,
  pdt: -7,
  pst: -8,
  cet: 1,
  cest: 2,
};
const LONGEST = 80;
/** Two digits from this on are a year of the 1900s, as in POSIX. */
const PIVOT = 69;

function secondsOf(hours = '0', minutes = '0', seconds = '0'): number {
  const [h, m, s] = [Number(hours), Number(minutes), Number(seconds.replace(',', '.'))];
  return h > 24 || m > 59 || s >= 61 ? NaN : 3600 * h + 60 * m + s;
}

function dayOf(year: string, month: string | number, day: string): number {
  if ((year.length !== 2 && year.length !== 4) || String(month).length > 2 || day.length > 2) return NaN;
  const date = new Date(0);
  const century = year.length === 4 ? 0 : Number(year) < PIVOT ? 2000 : 1900;
  date.setUTCFullYear(century + Number(year), Number(month) - 1, Number(day));
  return date.getUTCMonth() === Number(month) - 1 ? date.getTime() / 1000 : NaN;
}

/** Seconds since midnight in Greenwich. A time without a zone is taken to be there. */
function timeOf([, hours, minutes, seconds, half, zone, sign, zoneHours, zoneMinutes]: RegExpExecArray): number {
  const clock = half ? String((Number(hours) % 12) + (half === 'p' ? 12 : 0)) : hours;
  const offset = 3600 * (ZONES[zone] ?? 0) + (sign === '-' ? -1 : 1) * secondsOf(zoneHours, zoneMinutes);
  return secondsOf(clock, minutes, seconds) - offset;
}

function withMonthName(month: number, numbers: string[]): number {
  if (numbers.length === 1) return numbers[0].length === 4 ? dayOf(numbers[0], month, '1') : NaN;
  if (numbers.length !== 2) return NaN;
  const [day, year] = numbers[0].length === 4 ? numbers.reverse() : numbers;
  return dayOf(year, month, day);
}

function fromNumbers(numbers: string[], order: DateOrder): number {
  const [first, second = '1', third = '1'] = numbers;
  if (numbers.length === 0 || numbers.length > 3) return NaN;
  if (first.length === 4) return dayOf(first, second, third);
  if (numbers.length < 3) return second.length === 4 ? dayOf(second, first, '1') : NaN;
  return dayOf(numbers[order.indexOf('y')], numbers[order.indexOf('m')], numbers[order.indexOf('d')]);
}

/** Seconds since 1970, or NaN if it is no date in that order. A month or a year stands for its first day. */
export function parseDate(text: string, order: DateOrder): number {
  const iso = ISO.exec(text);
  if (iso) return dayOf(iso[1], iso[2], iso[3]) + secondsOf(iso[4], iso[5], iso[6]);
  if (text.length > LONGEST || !/\p{Nd}/u.test(text)) return NaN;

  const plain = text
    .normalize('NFKC')
    .toLowerCase()
    .replace(/ \([\p{L} ]+\)$/u, '')
    .replace(COMPACT, (_, y, m, d, h = '0', min = '00', s = '00') => `${y}-${m}-${d} ${h}:${min}:${s}`);
  const time = TIME.exec(plain);
  const rest = time ? plain.replace(TIME, ' ') : plain;
  if (/[^\p{L}\p{M}\d\s,./'-]/u.test(rest)) return NaN;
  const meanings = (rest.match(/[\p{L}\p{M}]+/gu) ?? []).map(monthOf);
  if (meanings.includes(undefined)) return NaN;
  // "mar" is a Tuesday too, and the weekday comes first.
  const month = meanings.findLast((meaning) => meaning !== NO_MONTH);
  const numbers = rest.match(/\d+/g) ?? [];
  return (month ? withMonthName(month, numbers) : fromNumbers(numbers, order)) + (time ? timeOf(time) : 0);
}
