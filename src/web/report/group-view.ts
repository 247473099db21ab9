// One group in the list. It opens to its members, one of which is set beside the group's first record.

import { stepOf, STEPS, type ReportData, type ReportRecord } from '../../analysis/report/data.js';
import { counted, grouped } from '../../wording.js';
import { diffView } from '../diff-view.js';
import { button, element, withAttributes } from '../element.js';
import type { Selected } from './selection.js';

const MEMBERS_AT_ONCE = 24;
const PREVIEW_LENGTH = 240;

/** The list is made again at each move of the slider, and a diff takes too long for that. */
const pairViews = new Map<ReportRecord, HTMLElement>();

/** Rounded down, so that only a full match reads as 1.00. */
const brief = (score: number): string => (stepOf(score) / STEPS).toFixed(2);

function scoreList({ csv }: ReportData, { score, parts }: ReportRecord): HTMLElement {
  const scores: [string, number | null][] = [['Similarity', score]];
  if (csv.distance) scores.push(['Distance', 1 - score]);
  if (parts) scores.push(['Prose', parts[0]], ['Code', parts[1]]);
  const items = scores.map(([name, value]) =>
    element('div', element('dt', name), element('dd', value?.toFixed(6) ?? 'not in both')),
  );
  return element('dl.scores', ...items);
}

function pairView(data: ReportData, a: ReportRecord, b: ReportRecord): HTMLElement {
  const [textA, textB] = [data.texts[a.text], data.texts[b.text]];
  const role = data.testSets ? 'in the test set' : 'first in the group';
  const diff = diffView(textA.passages, textB.passages, [`${a.id} · ${role}`, b.id], data);
  const fields = data.shown.map((name, i) => {
    const values = [a, b].map(({ shown }) => String(shown![i] ?? ''));
    const cells = values.map((value, side) =>
      element(`div.diff-cell.side-${'ab'[side]}`, element('bdi.field-name', name), element('bdi', value || '–')),
    );
    return element(values[0] === values[1] ? 'div.diff-row.field.same' : 'div.diff-row.field', ...cells);
  });
  diff.firstElementChild!.after(...fields);
  const cut = textA.cut ?? textB.cut;
  return element(
    'div.pair',
    scoreList(data, b),
    cut && element('p.notice', 'Only the start of a long text is in this report. The score is of the whole texts.'),
    diff,
  );
}

function groupBody(data: ReportData, { group, members }: Selected): HTMLElement {
  const sorted = members.toSorted((a, b) => a.score - b.score);
  const pair = element('div');
  const chips: HTMLButtonElement[] = [];
  function open(index: number): void {
    chips.forEach((chip, i) => chip.setAttribute('aria-pressed', String(i === index)));
    const member = sorted[index];
    if (!pairViews.has(member)) pairViews.set(member, pairView(data, group.records[0], member));
    pair.replaceChildren(pairViews.get(member)!);
  }
  function addChips(): HTMLButtonElement {
    const from = chips.length;
    for (const [i, { id, score }] of sorted.slice(from, from + MEMBERS_AT_ONCE).entries()) {
      const chip = button('button.member', element('bdi', id), () => open(from + i));
      chip.append(' ', element('span', brief(score)));
      chips.push(withAttributes(chip, { 'aria-pressed': 'false' }));
      more.before(chip);
    }
    more.textContent = `${grouped(sorted.length - chips.length)} more`;
    more.hidden = chips.length === sorted.length;
    return chips[from];
  }
  const more = button('button', '', () => addChips().focus());
  const picker = element('div.members', element('span.muted', 'Compare with'), more);
  addChips();
  open(0);
  const omitted = group.size - group.records.length;
  return element(
    'div.group-body',
    omitted > 0 && element('p.notice', `This report leaves out ${counted(omitted, 'record')} of this group.`),
    sorted.length > 1 && withAttributes(picker, { role: 'group', 'aria-label': 'Members, least alike first' }),
    pair,
  );
}

export function groupView(data: ReportData, selected: Selected): HTMLDetailsElement {
  const { group, members } = selected;
  const [first] = group.records;
  const text = data.texts[first.text].passages.map(({ text }) => text).join('');
  const preview = text.replace(/\s+/g, ' ').trim().slice(0, PREVIEW_LENGTH);
  const title = String(first.shown?.[0] ?? '');
  const [low, high] = [Math.min, Math.max].map((pick) =>
    brief(members.reduce((most, { score }) => pick(most, score), members[0].score)),
  );
  const showing = members.length + 1;
  const view = element(
    'details.group',
    element(
      'summary',
      element(
        'span.size',
        element('b', grouped(showing)),
        showing < group.size ? ` of ${grouped(group.size)}` : ' records',
      ),
      element(
        'span.about',
        element('span.title', element('bdi', title || preview)),
        element('span.preview', element('bdi.id', first.id), title !== '' && element('bdi', preview)),
      ),
      element('span.range', low === high ? low : `${low} – ${high}`),
    ),
  );
  view.addEventListener('toggle', () => view.append(groupBody(data, selected)), { once: true });
  return view;
}
