// Two texts side by side, with the differing words marked. Its styles come with style.css.

import type { Passage } from '../text/passage.js';
import type { TokenRules } from '../text/token-rules.js';
import { counted } from '../wording.js';
import { align, type Span } from './alignment.js';
import { button, element, withAttributes } from './element.js';

interface Text {
  whole: string;
  passages: { span: Span; tag: 'span' | 'code' | 'code.block' }[];
}

/** Equal rows are folded away when at least this many lie between those that frame a difference. */
const MIN_FOLD = 3;

function flatten(passages: readonly Passage[]): Text {
  const text: Text = { whole: '', passages: [] };
  passages.forEach(({ text: raw, isCode }, i) => {
    const lines = raw.replace(/\r\n?/g, '\n');
    const standsAlone = /(^|\n)$/.test(text.whole.slice(-1)) && /^(\r|\n|$)/.test(passages[i + 1]?.text ?? '');
    const tag = !isCode ? 'span' : standsAlone || lines.includes('\n') ? 'code.block' : 'code';
    const start = text.whole.length;
    // Markup leaves runs of blank lines behind.
    text.whole += isCode ? lines : lines.replace(/\n\s*\n/g, '\n\n');
    text.passages.push({ span: [start, text.whole.length], tag });
  });
  return text;
}

const overlap = (a: Span, b: Span): Span => [Math.max(a[0], b[0]), Math.min(a[1], b[1])];
const isEmpty = ([start, end]: Span): boolean => start >= end;

/** The first line keeps its indentation. */
function withoutBlankEnds(whole: string, [start, end]: Span): Span {
  const text = whole.slice(start, end);
  return [start + /^(\s*\n)?/.exec(text)![0].length, start + text.trimEnd().length];
}

function cell({ whole, passages }: Text, row: Span, marks: Span[], side: number): HTMLElement {
  const made = withAttributes(element(`div.diff-cell.side-${'ab'[side]}`), { dir: 'auto' });
  const lines = withoutBlankEnds(whole, row);
  made.classList.toggle('ends-paragraph', /\n.*\n/.test(whole.slice(lines[1], row[1])));
  for (const { span, tag } of passages) {
    const part = tag === 'code.block' ? withoutBlankEnds(whole, overlap(span, lines)) : overlap(span, lines);
    if (isEmpty(part)) continue;
    // A block of code has ended its line already.
    const endedLine = made.lastElementChild?.matches('.block') && whole[part[0]] === '\n';
    const holder = made.appendChild(element<'span' | 'code'>(tag));
    let at = part[0] + (endedLine ? 1 : 0);
    for (const marked of marks) {
      const [start, end] = overlap(marked, part);
      if (start >= end) continue;
      holder.append(whole.slice(at, start), element(side ? 'ins' : 'del', whole.slice(start, end)));
      at = end;
    }
    holder.append(whole.slice(at, part[1]));
  }
  return made;
}

function folded(rows: HTMLElement[]): HTMLElement {
  const fold = button('button.diff-fold', `Show ${counted(rows.length, 'line')} with the same words`, () => {
    for (const row of rows) row.hidden = false;
    withAttributes(rows[0], { tabindex: -1 }).focus({ preventScroll: true });
    fold.remove();
  });
  for (const row of rows) row.hidden = true;
  return fold;
}

/** Folds each long run of equal rows, but for its first and last. */
function foldEqualRows(rows: HTMLElement[]): void {
  for (let start = 0, end = 0; start < rows.length; start = ++end) {
    while (rows[end]?.classList.contains('same')) end++;
    const inner = rows.slice(start + 1, Math.max(end - 1, 0));
    if (inner.length >= MIN_FOLD) inner[0].before(folded(inner));
  }
}

/** Words only in `a` have a dotted underline, and those only in `b` a solid one. On a narrow screen the sides take turns. */
export function diffView(a: Passage[], b: Passage[], labels: [string, string], rules: TokenRules): HTMLElement {
  const texts = [flatten(a), flatten(b)];
  const { marks, rows, complete } = align(texts[0].whole, texts[1].whole, rules);
  const made = rows.map((spans) => {
    const within = spans.map((span, side) => marks[side].filter((marked) => !isEmpty(overlap(marked, span))));
    const same = complete && within.every((list) => list.length === 0);
    const cells = spans.map((span, side) => cell(texts[side], span, within[side], side));
    return element(same ? 'div.diff-row.same' : 'div.diff-row', ...cells);
  });
  const differs = marks.some((list) => list.length > 0);
  const heads = labels.map((label, side) =>
    element(
      `div.diff-cell.side-${'ab'[side]}`,
      element('bdi.diff-label', label),
      marks[side].length > 0 && element('span.diff-key', 'only here'),
    ),
  );
  const remark = complete ? 'The words are the same in both.' : 'These texts differ in too many words to mark them.';
  const view = element(
    'div.diff',
    element('div.diff-row.diff-head', ...heads),
    !differs && element('p.diff-remark', remark),
  );
  for (const row of made) view.append(row);
  foldEqualRows(made);
  return view;
}
