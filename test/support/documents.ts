// Documents in which a reader that starts in mid-file is easily misled about where a record begins.

import type { Random } from './random.js';

export interface Format {
  file: string;
  head: string;
  tail: string;
  record(id: number, text: string, lineEnd: string): string;
  malformed: string[];
}

/** Pieces of text that look like the start or the end of a record. */
const DECOYS = [
  '\n7,a row\n',
  '\r\n8,"a row"\r\n',
  '\r9\ta row\r',
  '",',
  ',"',
  '""',
  '\n"',
  '"\n',
  '\n{"id":1}\n',
  '<row Id="1" />',
  'é東😀',
];

export function withDecoys(random: Random, text: string): string {
  return text.replace(/ /g, () => (random.below(12) === 0 ? ` ${random.pick(DECOYS)} ` : ' '));
}

function delimited(file: string, delimiter: string): Format {
  const field = (text: string) => (/[",\t\r\n]/.test(text) ? `"${text.replaceAll('"', '""')}"` : text);
  return {
    file,
    head: `\ufeffid${delimiter}text`,
    tail: '',
    record: (id, text) => `${id}${delimiter}${field(text)}`,
    malformed: [['x', 'one field', '"too many"'].join(delimiter), ['x', '"one', 'quote" too many'].join(delimiter)],
  };
}

const escapeXml = (text: string) => text.replace(/[<&"\r\n\t]/g, (character) => `&#${character.charCodeAt(0)};`);

export const FORMATS: Format[] = [
  delimited('rows.csv', ','),
  delimited('rows.tsv', '\t'),
  {
    file: 'rows.jsonl',
    head: '',
    tail: '',
    record: (id, text) => JSON.stringify({ id, text }),
    malformed: ['{"id":"x","text":"cut short', '{"id":"x",}', '[1]'],
  },
  {
    file: 'Posts.xml',
    head: '<?xml version="1.0"?><posts>',
    tail: '</posts>',
    record: (id, text, lineEnd) =>
      `  <row Id="${id}"${id % 3 ? ' ' : lineEnd}Body="${escapeXml(text)}" />` +
      (id % 5 ? '' : `<!--${lineEnd}  <row Id="0" Body="commented out" />${lineEnd}-->`),
    malformed: ['  <row Id="x" Body="cut short', '  <row Id="x" Body="a & b" />', '  <row Id=x />'],
  },
];

/** Each record's id is its place among `texts`. A malformed record follows each text that `spoils` picks. */
export function documentOf(
  format: Format,
  texts: readonly string[],
  lineEnd: string,
  spoils: (id: number) => boolean = () => false,
): string {
  const { head, tail, record, malformed } = format;
  const lines = texts.flatMap((text, id) => [
    record(id, text, lineEnd),
    ...(spoils(id) ? [malformed[id % malformed.length]] : []),
  ]);
  return [head, ...lines, tail].join(lineEnd);
}
