// `--ignore` and `--symbols`, as they travel from the options to an index, a summary or a page.

import { listed } from '../wording.js';

export const IGNORABLE = ['accents', 'links', 'mentions', 'numbers'] as const;

/** Each is absent unless it is in use. */
export interface TokenRules {
  /** What makes no difference between texts. */
  ignore?: readonly (typeof IGNORABLE)[number][] | undefined;
  /** Whether each symbol, emoji and punctuation mark is a token too. */
  symbols?: boolean | undefined;
}

export function tokenRulesOf({ ignore, symbols }: TokenRules): TokenRules {
  return { ...(ignore?.length && { ignore }), ...(symbols && { symbols }) };
}

/** To follow the words for what was compared. */
export function tokenRulesInWords({ ignore, symbols }: TokenRules): string {
  return (symbols ? ', counting symbols' : '') + (ignore?.length ? `, ignoring ${listed(ignore)}` : '');
}
