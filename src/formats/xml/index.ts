// Stack Exchange dumps: what lies around the rows, and where a row starts in mid-file.

import { InputError } from '../../errors.js';
import { Syntax } from '../../kernel/codes.js';
import { copyKept, reencoder } from '../copy.js';
import type { Format } from '../format.js';
import type { Layout } from '../source.js';

const PROLOG_ITEM = /\s*(?:<\?[^]*?\?>|<!--[^]*?-->|<!DOCTYPE[^[>]*(?:\[[^]*?\]\s*)?>)/y;
const ROOT = /\s*<(?!row[\s/>])([^\s/>!?]+)(?=[\s/>])(?:"[^"]*"|'[^']*'|[^>"'])*>/y;
const LINE_END = /[ \t]*(?:\r\n|\r|\n)/y;
const ROWS = /^\s*<[^]*?<row[\s/>]|^\s*<row[\s/>]|^\s*<\?xml/;
/** As pandas writes it, unless it is given `attr_cols`. */
const ROW_OF_ELEMENTS = /^\s*<row\b(?:"[^"]*"|'[^']*'|[^>"'/])*>\s*<(?!row[\s/>])([\w:.-]{1,64})/;
const OPENS_FILE = /^\s*<(\?|!DOCTYPE|(?!row\b)\w)/;

export const xml: Format<'xml'> = {
  name: 'xml',
  title: 'XML',
  endings: ['xml'],
  extension: 'xml',
  splittable: true,
  takesMarks: true,
  sniff: (head) => ROWS.test(head),
  read({ bytes, start, head, optional }, { settings }) {
    if (optional && !head.includes('<row')) return undefined;
    const layout = xmlLayout(head, start);
    const other = /<row[\s/>]/.test(head) ? ROW_OF_ELEMENTS : /^\s*<([\w:.-]{1,64})[\s/>]/;
    const [, child] = other.exec(head.slice(layout.start - start)) ?? [];
    // With --on-error skip, every record would count as malformed and go.
    if (child && !settings.inputFormat) {
      throw new InputError(
        `${bytes.name} is XML with <${child}> elements, and only dumps of <row name="value" ... /> are read.\n` +
          'Save its records as CSV or JSON Lines, or pass --input-format lines if each line is a record.',
      );
    }
    return { format: 'xml', bytes, layout };
  },
  continues: (part, first) => OPENS_FILE.test(first.text) && !OPENS_FILE.test(part.text),
  keep: copyKept,
  rewriter: reencoder,
};

/** Rows with no element around them will do. */
function xmlLayout(head: string, start: number): Layout {
  let at = 0;
  const take = (pattern: RegExp): RegExpExecArray | null => {
    pattern.lastIndex = at;
    const match = pattern.exec(head);
    if (match) at = pattern.lastIndex;
    return match;
  };
  while (take(PROLOG_ITEM));
  const root = take(ROOT);
  take(LINE_END);
  return { syntax: Syntax.Xml, start: start + at, root: root && !root[0].endsWith('/>') ? root[1] : undefined };
}

/** Whether `tail`, all that follows the last row, closes the root and holds nothing else. */
export function closesRoot(tail: string, root: string | undefined): boolean {
  // One that never closes is matched to the end and stays, or each later one would be tried in turn.
  const rest = tail
    .replace(/<!--[^]*?(-->|$)|<\?[^]*?(\?>|$)/g, (item, comment, instruction) => (comment || instruction ? '' : item))
    .trim();
  return root === undefined ? rest === '' : /^<\/([^\s>]+)\s*>$/.exec(rest)?.[1] === root;
}

/** Guesses the first row that starts after `window[0]`, with its indentation, or returns -1. */
export function guessRowStart(window: Buffer): number {
  for (let row = window.indexOf('<row'); row >= 0; row = window.indexOf('<row', row + 1)) {
    let start = row;
    while (window[start - 1] === 0x20 || window[start - 1] === 0x09) start--;
    if (start > 0) return start;
  }
  return -1;
}
