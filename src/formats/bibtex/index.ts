// BibTeX and BibLaTeX. The parser and its table of LaTeX are loaded on demand.

import type { Format } from '../format.js';
import { keptReferences } from '../references/keep.js';
import { warnOfNamesakes } from '../references/namesakes.js';
import { recognisedBy } from '../references/recognise.js';
import type { Bibliography } from './read.js';

/** Scopus and JabRef write a few lines about themselves first. None of them may open a quoted field or a JSON value. */
const START =
  /^(?:[^\r\n"]*(?:\r\n|\r(?!\n)|\n)){0,4}?[ \t]*@(?:(?:comment|preamble) ?\{|string ?[{(]\s*[\w:.-]+\s*=|[a-z]+ ?[{(][^,{}\r\n]*,\s*[\w-]+\s*=)/i;

export const bibtex: Format<'bibtex', Bibliography> = {
  name: 'bibtex',
  title: 'BibTeX',
  endings: ['bib', 'bibtex'],
  extension: 'bib',
  ...recognisedBy((head) => START.test(head.replace(/^%.*\s*/gm, ''))),
  read: async (text, opening) => (await import('./read.js')).readBibtex(text, opening),
  keep: keptReferences,
  async checkKept(files, monitor) {
    (await import('./read.js')).checkKeptBibtex(files, monitor);
    await warnOfNamesakes(files, monitor);
  },
};
