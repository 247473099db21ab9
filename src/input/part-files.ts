// `--engine spark` cuts one file into part files, and only the first has what opens the file, such as a header.
// This finds the part files that have to be read end to end.

import type { InputSettings, PartHead } from '../formats/format.js';
import { FORMATS } from '../formats/index.js';

const SPLITTABLE = FORMATS.filter(({ splittable }) => splittable);
const ENDINGS = SPLITTABLE.map(({ extension }) => extension).join('|');
/** Folder, number, what tells one output from another, and ending. Spark's text writer adds its job's id and `.txt`. */
const PART_FILE = new RegExp(String.raw`^(.*[/\\])?part-(\d{5,})(-\d+|-[\da-f-]{36}-c000(?=\.txt))?\.(${ENDINGS})$`);

/** How much of each part file decides. */
export const PART_HEAD = 1 << 12;

export const isPartFile = (name: string): boolean => PART_FILE.test(name);

export interface PartFiles<File> {
  files: File[];
  /** Only if they are one file in parts: what to call it. */
  name?: string;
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
  let open: { group: PartFiles<File>; pattern: string; number: number; first: PartHead } | undefined;
  for (const file of files) {
    const match = PART_FILE.exec(nameOf(file));
    const head = match && headOf(file);
    if (!match || !head?.length) {
      groups.push({ files: [file], isEmpty: !!head, ...(head && match[4] === 'txt' && { name: match[0] }) });
      if (!head) open = undefined;
      continue;
    }
    const [, folder = '', number, output = '', ending] = match;
    const format = SPLITTABLE.find(({ name }) => name === (settings.inputFormat ?? ending));
    const isBareText = !settings.inputFormat && ending === 'txt';
    // Spark's `.txt` says nothing of the format.
    const pattern = `${folder}part-*${output}${output.endsWith('-c000') ? '' : `.${ending}`}`;
    // Without its zeros and its byte order mark, UTF-16 reads as ASCII does.
    const text = new TextDecoder().decode(head).replace(/\0|^\ufffd+/g, '');
    const part = { name: nameOf(file), text, isWhole: head.length < PART_HEAD };
    const goesOn = (first: PartHead): boolean => isBareText || !!format?.continues?.(part, first, settings, warn);
    if (open?.pattern === pattern && open.number < +number && goesOn(open.first)) {
      open.group.files.push(file);
      open.group.name = pattern;
      open.number = +number;
    } else {
      open = { group: { files: [file], ...(isBareText && { name: pattern }) }, pattern, number: +number, first: part };
      groups.push(open.group);
    }
  }
  return groups.some(({ name, isEmpty }) => name && !isEmpty) ? groups.filter(({ isEmpty }) => !isEmpty) : groups;
}
