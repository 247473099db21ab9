// RIS, as reference managers and literature databases export it.

import { InputError } from '../../errors.js';
import type { Format } from '../format.js';
import type { Origin } from '../references/convert.js';
import { keptReferences } from '../references/keep.js';
import { warnOfNamesakes } from '../references/namesakes.js';
import { recognisedBy } from '../references/recognise.js';

/** Some publishers write a few lines about themselves first. None of them may open a quoted field or a JSON value. */
const START = /^(?:[^\r\n"]*(?:\r\n|\r(?!\n)|\n)){0,12}?[ \t]*TY {1,2}- ?\w[^\r\n]*[\r\n]\s*[A-Z][A-Z\d] {1,2}-/;

export const ris: Format<'ris', Origin> = {
  name: 'ris',
  title: 'RIS',
  endings: ['ris'],
  extension: 'ris',
  ...recognisedBy((head) => START.test(head)),
  async read(text, opening) {
    if (/\S/.test(text.head) && !/TY {1,2}-/.test(text.head)) {
      const kind = /^PMID-/m.test(text.head) ? "looks like MEDLINE, PubMed's own format" : 'has no TY line';
      throw new InputError(
        `${text.bytes.name} ${kind}, and so is no RIS.\nExport it as RIS from a reference manager, or name its --input-format.`,
      );
    }
    const { convert, referencesIn } = await import('../references/convert.js');
    const { parseRis } = await import('./parse.js');
    return convert('ris', text, referencesIn(text, parseRis, opening.settings.maxRecordSize), opening);
  },
  keep: keptReferences,
  checkKept: warnOfNamesakes,
};
