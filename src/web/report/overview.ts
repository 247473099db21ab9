// The top of the page: the result in plain words. Its counts are always of the whole collection.

import type { Overview } from '../../analysis/report/data.js';
import { genreAdvice } from '../../text/genre.js';
import { tokenRulesInWords } from '../../text/token-rules.js';
import { counted, grouped, listed, percent, quoted } from '../../wording.js';
import { element } from '../element.js';
import { commandBox } from './command.js';

const SKIP_REASONS: Record<keyof Overview['skipped'], string> = {
  empty: 'with no words',
  tooShort: 'too short',
  malformed: 'malformed',
  filtered: 'filtered out',
  unsampled: 'not in the sample',
  noVector: 'with no vector',
  binary: 'in binary files',
};

const CODE_REMARKS: Record<Overview['code'], string> = {
  keep: '',
  drop: ' Code is shown, but was not compared.',
  only: ' Only code was compared.',
  separate: ' Prose and code were scored apart.',
};

/** How many records the input has, without those that are looked for in it. */
const inputCount = ({ records, testSets = [] }: Overview): number =>
  testSets.reduce((left, file) => left - file.records, records);

function headline(data: Overview): string {
  const [records, [members]] = [inputCount(data), data.tally.members];
  if (data.testSets && members === 0) return `No leaks in ${counted(records, 'record')}`;
  if (data.testSets)
    return `${grouped(members)} of ${counted(records, 'record')} ${members === 1 ? 'quotes' : 'quote'} the test set`;
  if (records === 0) return 'No records to compare';
  if (members === 0) return `No near-duplicates in ${counted(records, 'record')}`;
  return `${grouped(members)} of ${counted(records, 'record')} ${members === 1 ? 'is a near-duplicate' : 'are near-duplicates'}`;
}

function definition(data: Overview): string {
  const { measure, threshold, features, textColumns, within, preferred, code, link, testSets } = data;
  const columns = textColumns.length > 0 ? ` in ${listed(textColumns.map(quoted), 'and', 4)}` : '';
  const scope = within.length > 0 ? ` Only records that agree in ${listed(within.map(quoted), 'and', 4)} match.` : '';
  if (testSets)
    return `A leak has ${percent(threshold)}${threshold < 1 ? ' or more' : ''} of a test record’s ${features}${columns}${tokenRulesInWords(data)}. It is grouped with the one that it covers best.${scope}${CODE_REMARKS[code]}`;
  const leader = preferred.length > 0 ? 'a preferred record' : 'an earlier record';
  const relation = link === 'direct' ? `matches ${leader}` : `is tied to ${leader} by a chain of matches`;
  const preference = preferred.length > 0 ? ` Preferred is ${preferred.join(', then ')}.` : '';
  const score = `a ${measure} similarity of ${threshold}${threshold < 1 ? ' or more' : ''}`;
  return `A near-duplicate ${relation}, with ${score} on ${features}${columns}${tokenRulesInWords(data)}.${scope}${preference}${CODE_REMARKS[code]}`;
}

function leakList({ testSets }: Overview): HTMLElement | undefined {
  const lines = testSets?.map(({ name, records, leaked, tooShortToFind }) => {
    const short = tooShortToFind > 0 ? `, and ${grouped(tooShortToFind)} too short to look for` : '';
    return element(
      'p.lede',
      element('bdi', name),
      `: ${grouped(leaked)} of ${counted(records, 'record')} leaked${short}`,
    );
  });
  return lines && element('div', ...lines);
}

function figures(data: Overview): HTMLElement {
  const { records, compared, skipped, removed, tally, link, testSets } = data;
  const reasons = Object.entries(SKIP_REASONS).flatMap(([reason, words]) => {
    const count = skipped[reason as keyof typeof skipped] ?? 0;
    return count > 0 ? `${grouped(count)} ${words}` : [];
  });
  const [[members], [groups]] = [tally.members, tally.groups];
  const share = members / inputCount(data) < 0.001 ? 'under 0.1%' : percent(members / inputCount(data));
  const removal = [
    `and keep ${grouped(inputCount(data) - skipped.binary - removed)}`,
    skipped.malformed > 0 && `it also drops the ${grouped(skipped.malformed)} malformed`,
    link === 'connected' && 'it follows no chains',
  ];
  const figure = (label: string, count: number, detail: string): HTMLElement =>
    element('div', element('dt', label), element('dd.number', grouped(count)), element('dd.muted', detail));
  return element(
    'dl.figures',
    figure('Records', records, `${compared === records ? 'all' : grouped(compared)} compared`),
    figure(
      testSets ? 'Leaks' : 'Near-duplicates',
      members,
      members > 0 ? `${share}, in ${counted(groups, 'group')}` : 'none found',
    ),
    figure('dedup would remove', removed, removal.filter(Boolean).join('; ')),
    figure('Skipped', records - compared, reasons.join(', ') || 'nothing was left out'),
  );
}

export function overview(data: Overview): HTMLElement {
  return element(
    'section.overview',
    data.source !== '' && element('p.source', element('bdi', data.source)),
    element('h1', headline(data)),
    data.records > 0 && element('p.lede', definition(data)),
    leakList(data),
    element('div.card', data.records > 0 && figures(data), commandBox(data, data.threshold)),
  );
}

export function emptyState(data: Overview): HTMLElement {
  const { records, compared, threshold, shingle } = data;
  function state(title: string, advice: string, next?: HTMLElement): HTMLElement {
    const pieces = advice.split(/(--[a-z-]+)/).map((piece, i) => (i % 2 ? element('code', piece) : piece));
    return element('section.card.empty', element('h2', title), element('p', ...pieces), next);
  }
  if (records === 0) return state('The input is empty', 'If it does hold records, check --input-format.');
  if (records === 1) return state('One record has nothing to match', 'If the input holds more, check --input-format.');
  if (compared < 2)
    return state('Too few records could be compared', 'See above why they were skipped, or try another --text column.');
  const looser = Number((threshold * 0.7).toFixed(1));
  const other =
    genreAdvice(data.genre, data) ||
    (shingle > 1 ? '--shingle 1 for short or reworded texts' : 'another --text column');
  return looser > 0 && looser < threshold
    ? state(`No pair was found at ${threshold}`, `Try ${other}, or a lower threshold:`, commandBox(data, looser))
    : state(`No pair was found at ${threshold}`, `Try ${other}.`);
}
