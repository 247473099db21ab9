// The words that a date may hold. Other languages' come from Intl, which is slow to start, so English is tried first.

const LANGUAGES = 'de fr es it pt nl sv da nb fi pl cs ro hu ru uk el tr id'.split(' ');
const MONTHS = 'january february march april may june july august september october november december'.split(' ');
const WEEKDAYS = 'monday tuesday wednesday thursday friday saturday sunday tues thur thurs'.split(' ');
/** As in "3rd of March", "le 1er mars", "3 de marzo", "2025年3月4日" and "3 марта 2025 г." */
const FILLERS = 'st nd rd th of at the on er le à de del am um den uhr feira 年 月 日 년 월 일 г р'.split(' ');

/** A month's number from 1, or `NO_MONTH` for a word that may be passed over. */
type Meanings = Map<string, number>;
export const NO_MONTH = 0;

const ENGLISH: Meanings = new Map([
  ...[...FILLERS, ...WEEKDAYS, ...WEEKDAYS.map((day) => day.slice(0, 3))].map((word) => [word, NO_MONTH] as const),
  ...MONTHS.flatMap((month, i) => [month, month.slice(0, 3)].map((word) => [word, i + 1] as const)),
  ['sept', 9],
]);

function otherMeanings(): Meanings {
  const meanings: Meanings = new Map();
  for (const part of ['weekday', 'month'] as const) {
    for (const language of LANGUAGES) {
      // Beside a day, some languages put the month in another case.
      for (const style of [{ [part]: 'long' }, { [part]: 'short' }, { [part]: 'long', day: 'numeric' }] as const) {
        const format = new Intl.DateTimeFormat(language, { ...style, timeZone: 'UTC' });
        for (let month = 1; month <= 12; month++) {
          const { value } = format.formatToParts(Date.UTC(2024, month - 1)).find(({ type }) => type === part)!;
          for (const word of value.toLowerCase().match(/[\p{L}\p{M}]+/gu) ?? [])
            meanings.set(word, part === 'month' ? month : NO_MONTH);
        }
      }
    }
  }
  return meanings;
}

let others: Meanings | undefined;

/** Takes a word in lower case. Undefined if no date has it. */
export function monthOf(word: string): number | undefined {
  return ENGLISH.get(word) ?? (others ??= otherMeanings()).get(word);
}
