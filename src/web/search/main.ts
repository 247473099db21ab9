// The service's page: a text goes in, and its nearest records come out.

import type { TokenRules } from '../../text/token-rules.js';
import { counted, listed, quoted } from '../../wording.js';
import { element, masthead, withAttributes } from '../element.js';
import { call, Refused, useToken, type Found } from './api.js';
import { matchList } from './matches.js';

const TYPING_PAUSE = 300;

const MEASURES = JSON.parse(document.body.dataset.measures!) as [name: string, label: string, needsModel: boolean][];

const option = (value: string, label = value): HTMLElement => withAttributes(element('option', label), { value });
const field = (label: string, control: HTMLElement): HTMLElement => element('label', element('span', label), control);

const text = withAttributes(element('textarea'), { rows: 6, dir: 'auto', placeholder: 'Type or paste a text' });
const measure = element('select');
const k = element('select', option('10'), option('25'), option('100'));
const token = withAttributes(element('input'), { type: 'password', autocomplete: 'off', required: '' });
token.pattern = '[ -~]+';
const size = element('span.size');
const status = withAttributes(element('p.status'), { role: 'status' });
const problem = withAttributes(element('p.notice'), { role: 'alert', hidden: '' });
const results = element('div');

/** An input for each column in which a record has to agree with the text. */
let values: [column: string, input: HTMLInputElement][] = [];
const valueFields = element('div.controls.values');

const searchForm = element(
  'form.card.search',
  field('Text to look for', text),
  valueFields,
  element('div.controls', field('Compare by', measure), field('Show', k), element('button.primary', 'Search')),
);
const tokenForm = element(
  'form.card.controls',
  field('This index needs its token', token),
  element('button.primary', 'Unlock'),
);
searchForm.hidden = tokenForm.hidden = true;

function show(form: HTMLFormElement): void {
  searchForm.hidden = results.hidden = status.hidden = form !== searchForm;
  tokenForm.hidden = form !== tokenForm;
  (form === searchForm ? text : token).focus();
}

function complain(error?: unknown): void {
  const isLocked = error instanceof Refused && error.status === 401;
  problem.hidden = !error;
  problem.textContent = isLocked ? 'That token is not the right one.' : ((error as Error | undefined)?.message ?? '');
  if (isLocked) show(tokenForm);
}

const empty = (title: string, advice: string): HTMLElement =>
  element('div.empty', element('h2', title), element('p', advice));

function advice(): string {
  const agreeing = values.map(([column, { value }]) => (value ? `${column} ${quoted(value)}` : `no ${column}`));
  if (agreeing.length === 0) return 'Try a longer text, or compare by topic.';
  return `Only records with ${listed(agreeing)} were searched. A value has to be spelled just as theirs is.`;
}

let latest = 0;
let timer: number | undefined;

/** Those of the index. */
let rules: TokenRules = {};

async function search(): Promise<void> {
  clearTimeout(timer);
  const [turn, query] = [++latest, text.value];
  let [view, said] = [empty('No text yet', 'The nearest records appear here as you type.'), ''];
  let failure: unknown;
  if (query.trim()) {
    status.textContent = 'Searching…';
    try {
      const where = Object.fromEntries(values.map(([column, { value }]) => [column, value]));
      const body = { text: query, where, measure: measure.value, k: Number(k.value), withRecords: true };
      const { matches } = await call<{ matches: Found[] }>('query', body);
      const isFound = matches.length > 0;
      view = isFound ? matchList(matches, query, rules) : empty('Nothing like it', advice());
      said = isFound ? `${counted(matches.length, 'nearest record')}. Open one to compare.` : 'No matches.';
    } catch (error) {
      [view, failure] = [element('div'), error];
    }
  }
  // An answer may come after that to a later search.
  if (turn !== latest) return;
  complain(failure);
  status.textContent = said;
  results.replaceChildren(view);
}

function searchSoon(): void {
  clearTimeout(timer);
  timer = setTimeout(() => void search(), TYPING_PAUSE);
}

async function enter(): Promise<void> {
  type Info = { records: number; within: string[]; measure?: string; model?: string } & TokenRules;
  const { records, within, ignore, symbols, ...held } = await call<Info>('info');
  // Only a model can embed what is typed, so an index of given vectors has no more to offer than any other.
  const offered = [
    ...MEASURES.filter(([name]) => held.model && name === held.measure),
    ...MEASURES.filter(([, , needsModel]) => !needsModel),
  ];
  measure.replaceChildren(...offered.map(([name, label]) => option(name, label)));
  rules = { ignore, symbols };
  size.textContent = counted(records, 'record');
  values = within.map((column) => [column, withAttributes(element('input'), { dir: 'auto', placeholder: 'No value' })]);
  valueFields.replaceChildren(...values.map(([column, input]) => field(`Within ${column}`, input)));
  show(searchForm);
  await search();
}

for (const typed of [text, valueFields]) typed.addEventListener('input', searchSoon);
text.addEventListener('keydown', ({ key, ctrlKey, metaKey }) => {
  if (key === 'Enter' && (ctrlKey || metaKey)) void search();
});
for (const control of [measure, k]) control.addEventListener('change', () => void search());
searchForm.addEventListener('submit', (event) => {
  event.preventDefault();
  void search();
});
tokenForm.addEventListener('submit', (event) => {
  event.preventDefault();
  useToken(token.value.trim());
  enter().catch(complain);
});

document.body.append(
  element(
    'div.page',
    masthead(size, withAttributes(element('a', 'API'), { href: 'openapi.json' })),
    element('main', element('h1', 'Have we seen this before?'), tokenForm, searchForm, problem, status, results),
  ),
);
call<{ needsToken: boolean }>('health')
  .then(({ needsToken }) => (needsToken ? show(tokenForm) : enter()))
  .catch(complain);
