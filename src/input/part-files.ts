// `--engine spark` cuts one file into part files, and only the first has what opens the file, such as a header.
// This finds the part files that have to be read end to end.

import { plainName } from '../formats/column-names.js';
import { knownNames, type InputSettings } from '../formats/index.js';
import { quoted } from '../wording.js';

/** Folder, number, what tells one output from another, and ending. Spark's text writer adds its job's id and `.txt`. */
const PART_FILE = /^(.*[/\\])?part-(\d{5,})(-\d+|-[\da-f-]{36}-c000(?=\.txt))?\.(csv|tsv|jsonl?|xml|txt)$/;

/** How much of each part file decides. */
export const PART_HEAD = 1 << 12;

export const isPartFile = (name: string): boolean => PART_FILE.test(name);

export interface PartFiles<File> {
  files: File[];
  /** Only if they are one file in parts: what to call it. */
  name?: string;
}

const OPENS_XML = /^\s*<(\?|!DOCTYPE|(?!row\b)\w)/;
const firstLine = (text: string): string => /^\s*(.*)/.exec(text)![1];
const cellsOf = (line: string): string[] =>
  (line.match(/"[^"]*"?|[^,;|\t"]+/g) ?? []).map((cell) => plainName(cell.replaceAll('"', '')));

/** Whether a row reads like a header, though another than `header`. */
function isOtherHeader(row: string, header: string, settings: InputSettings): boolean {
  const [cells, names, isKnown] = [cellsOf(row), cellsOf(header), knownNames(settings)];
  const hits = cells.filter((cell) => isKnown(cell) || names.includes(cell)).length;
  const allNames = cells.every((cell) => /^[\p{L}_][\p{L}\p{N}_ .-]{0,63}$/u.test(cell));
  return (
    hits > 0 && (2 * hits > cells.length || (allNames && (2 * hits === cells.length || cells.length !== names.length)))
  );
}

/** Keeps the order of `files`. `headOf` gives a part file's first bytes, or nothing for one to leave alone. */
export function joinPartFiles<File>(
  files: readonly File[],
  nameOf: (file: File) => string,
  headOf: (file: File) => Uint8Array | undefined,
  settings: InputSettings,
  warn: (message: string) => void,
): PartFiles<File>[] {
  const groups: (PartFiles<File> & { isEmpty?: boolean })[] = [];
  let open: { group: PartFiles<File>; pattern: string; number: number; text: string; size: number } | undefined;
  for (const file of files) {
    const match = PART_FILE.exec(nameOf(file));
    const head = match && headOf(file);
    if (!match || !head?.length) {
      groups.push({ files: [file], isEmpty: !!head, ...(head && match[4] === 'txt' && { name: match[0] }) });
      if (!head) open = undefined;
      continue;
    }
    const [, folder = '', number, output = '', ending] = match;
    const format = settings.inputFormat ?? ending;
    // Spark's `.txt` says nothing of the format.
    const pattern = `${folder}part-*${output}${output.endsWith('-c000') ? '' : `.${ending}`}`;
    // Without its zeros and its byte order mark, UTF-16 reads as ASCII does.
    const text = new TextDecoder().decode(head).replace(/\0|^\ufffd+/g, '');
    const goesOn = (before: { text: string; size: number }): boolean => {
      if (format === 'json') return /^\s*[,\]]/.test(text) || (before.size < PART_HEAD && /\[\s*$/.test(before.text));
      if (format === 'xml') return OPENS_XML.test(before.text) && !OPENS_XML.test(text);
      if (format !== 'csv' && format !== 'tsv') return format === 'txt';
      const [header, row] = [before.text, text].map(firstLine);
      if (settings.noHeader || row === header) return false;
      if (!isOtherHeader(row, header, settings)) return true;
      warn(
        `${nameOf(file)} is taken to start with a header of its own, ${quoted(row)}. If that is a record, join the parts into one file.`,
      );
      return false;
    };
    if (open?.pattern === pattern && open.number < +number && goesOn(open)) {
      open.group.files.push(file);
      open.group.name = pattern;
      open.number = +number;
    } else {
      open = {
        group: { files: [file], ...(format === 'txt' && { name: pattern }) },
        pattern,
        number: +number,
        text,
        size: head.length,
      };
      groups.push(open.group);
    }
  }
  return groups.some(({ name, isEmpty }) => name && !isEmpty) ? groups.filter(({ isEmpty }) => !isEmpty) : groups;
}
