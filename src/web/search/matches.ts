// The list of matches. Each opens to its word diff.

import type { TokenRules } from '../../text/token-rules.js';
import { diffView } from '../diff-view.js';
import { element, withAttributes } from '../element.js';
import type { Found } from './api.js';

const EXCERPT_LENGTH = 400;

function item({ id, similarity, record: { columns, passages } }: Found, query: string, rules: TokenRules): HTMLElement {
  const bar = element('span.bar');
  bar.style.setProperty('--share', `${100 * similarity}%`);
  const text = passages.map((passage) => passage.text).join('');
  const kept = Object.values(columns).filter(Boolean).join(' · ');
  const details = element(
    'details',
    element(
      'summary',
      // Rounded down, so that only a full match reads 1.000.
      element('span.score', (Math.floor(similarity * 1000 + 1e-6) / 1000).toFixed(3), bar),
      element('span.name', kept && element('bdi.kept', kept), element(kept ? 'bdi.id.muted' : 'bdi.id', id)),
      withAttributes(element('span.excerpt', text.trim().slice(0, EXCERPT_LENGTH)), { dir: 'auto' }),
    ),
  );
  details.addEventListener(
    'toggle',
    () => details.append(diffView([{ text: query, isCode: false }], passages, ['Your text', `Record ${id}`], rules)),
    { once: true },
  );
  return element('li', details);
}

export function matchList(matches: Found[], query: string, rules: TokenRules): HTMLElement {
  return element('ol.card.matches', ...matches.map((match) => item(match, query, rules)));
}
