// The groups, with their search, slider and pages.

import { memberNoun, stepOf, STEPS, type ReportData, type ReportGroup } from '../../analysis/report/data.js';
import { counted, grouped } from '../../wording.js';
import { button, element, withAttributes } from '../element.js';
import { commandBox } from './command.js';
import { groupView } from './group-view.js';
import { saveCsv, selector, type Selected } from './selection.js';

const PAGE_SIZE = 20;

function omissions(data: ReportData): HTMLElement | false {
  const { groups, tally, shortened, testSets } = data;
  const listed = groups.reduce((sum, { records }) => sum + records.length - 1, 0);
  const which = groups.length < tally.groups[0] ? `the ${grouped(groups.length)} largest of ` : '';
  const remarks = [
    listed < tally.members[0] &&
      `To stay small, this file lists ${grouped(listed)} of the ${counted(tally.members[0], memberNoun(data))}, from ${which}${counted(tally.groups[0], 'group')}. The counts and plots cover them all; search and the CSV cover those listed. twinsift ${testSets ? 'pairs' : 'groups'} lists every one.`,
    shortened > 0 && `A long text or value is cut short in ${counted(shortened, 'record')}.`,
  ].filter(Boolean);
  return remarks.length > 0 && element('p.notice.omissions', remarks.join(' '));
}

/** The list, a page at a time. A group that was open stays open when the selection changes. */
function pagedList(data: ReportData): { list: HTMLElement; show(selection: Selected[]): void } {
  const rows = withAttributes(element('div.groups'), { tabindex: -1 });
  const place = element('span.muted');
  const opened = new Set<ReportGroup>();
  let selection: Selected[] = [];
  let start = 0;

  function draw(): void {
    const page = selection.slice(start, start + PAGE_SIZE);
    rows.replaceChildren(
      ...page.map((selected) => {
        const view = groupView(data, selected);
        view.open = opened.has(selected.group);
        view.addEventListener('toggle', () => opened[view.open ? 'add' : 'delete'](selected.group));
        return view;
      }),
    );
    if (page.length === 0)
      rows.append(
        element('div.empty', element('h3', 'No pairs to show'), element('p', 'Try other words, or lower the slider.')),
      );
    place.textContent = `Groups ${grouped(start + 1)}–${grouped(start + page.length)} of ${grouped(selection.length)}`;
    previous.disabled = start === 0;
    next.disabled = start + PAGE_SIZE >= selection.length;
    pager.hidden = selection.length <= PAGE_SIZE;
  }
  function turn(by: number): void {
    start += by * PAGE_SIZE;
    draw();
    rows.focus({ preventScroll: true });
    rows.scrollIntoView();
  }
  const [previous, next] = [button('button', 'Previous', () => turn(-1)), button('button', 'Next', () => turn(1))];
  const pager = withAttributes(element('nav.pager', place, previous, next), { 'aria-label': 'Pages of groups' });
  return {
    list: element('div', rows, pager),
    show(selected) {
      [selection, start] = [selected, 0];
      draw();
    },
  };
}

export function explorer(data: ReportData, onSlide: (step: number) => void): HTMLElement {
  const { members, groups } = data.tally;
  // In a connected group, a member may score less than the threshold.
  const lowest = Math.min(stepOf(data.threshold), members.lastIndexOf(members[0]));
  const slider = withAttributes(element('input'), { type: 'range', min: lowest, max: STEPS, value: lowest });
  slider.disabled = lowest === STEPS;
  const search = withAttributes(element('input'), {
    type: 'search',
    'aria-label': 'Search',
    placeholder: 'Search text and ids',
  });
  const level = withAttributes(element('b.level'), { 'aria-hidden': 'true' });
  const counts = withAttributes(element('p.counts'), { role: 'status' });
  const regroup = element('div.regroup');
  const save = button('button', '', () => void saveCsv(data, selection));
  const select = selector(data);
  const { list, show } = pagedList(data);
  let selection: Selected[] = [];

  function update(): void {
    const step = slider.valueAsNumber;
    selection = select(step, search.value);
    const pairs = selection.reduce((sum, selected) => sum + selected.members.length, 0);
    level.textContent = (step / STEPS).toFixed(2);
    slider.setAttribute('aria-valuetext', level.textContent);
    const remarks = [
      step > lowest && `${grouped(members[0] - members[step])} hidden by the slider`,
      search.value.trim() !== '' && `the search finds ${grouped(pairs)} in ${counted(selection.length, 'group')}`,
    ];
    counts.replaceChildren(
      element('b', `${counted(members[step], memberNoun(data))} in ${counted(groups[step], 'group')}`),
      element('span.muted', ...remarks.map((remark) => remark && ` · ${remark}`)),
    );
    regroup.hidden = step === lowest;
    regroup.replaceChildren(
      element('p.muted', 'The slider only hides members. To group again at this score, run:'),
      commandBox(data, step / STEPS),
    );
    save.textContent = `Save ${counted(pairs, 'pair')} as CSV`;
    save.disabled = pairs === 0;
    show(selection);
  }
  search.addEventListener('input', update);
  slider.addEventListener('input', () => {
    update();
    onSlide(slider.valueAsNumber);
  });
  update();

  return element(
    'section',
    element('h2', 'Groups, largest first'),
    omissions(data),
    element(
      'div.card.explorer',
      element('div.toolbar', search, element('label.slider', 'Lowest score', slider, level), save),
      element('div.status', counts, regroup),
      list,
    ),
  );
}
