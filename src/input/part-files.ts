// `--engine spark` cuts one file into part files, and only the first has what opens the file, such as a header.
// This finds the part files that have to be read end to end.

import { byteOrderMark, unmarkedUtf16, UTF8 } from '../files/encoding/marks.js';
import { encodeAscii } from '../formats/copy.js';
import { tableSign } from '../formats/csv/index.js';
import type { PartHead, PartReading } from '../formats/format.js';
import { FORMATS } from '../formats/index.js';
import { isPlainText } from '../formats/lines/index.js';
import type { Layout } from '../formats/source.js';
import { readBytes, type Bytes } from '../runtime/bytes.js';
import type { Monitor } from '../runtime/monitor.js';
import { counted, printable, quoted } from '../wording.js';

const SPLITTABLE = FORMATS.filter(({ splittable }) => splittable);
const ENDINGS = SPLITTABLE.map(({ extension }) => extension).join('|');
/** Folder, number, what tells one output from another, and ending. Spark's text writer adds its job's id and `.txt`. */
const PART_NAME = String.raw`^(.*[/\\])?part-(\d{5,})(-\d+|-[\da-f-]{36}-c000(?=\.txt))?\.(${ENDINGS})`;
const PART_FILE = new RegExp(`${PART_NAME}$`);
const PACKED_PART_FILE = new RegExp(String.raw`${PART_NAME}(\.\w+)?$`);

/** How much of each end of a part file decides. */
export const PART_HEAD = 1 << 12;
export const PART_TAIL = 4;

export const isPartFile = (name: string): boolean => PART_FILE.test(name);

export interface PartEnds {
  head: Buffer;
  tail: Buffer;
  /** Whether its folder has a `_SUCCESS`. */
  isMarked: boolean;
}

export function readEnds(bytes: Bytes): Omit<PartEnds, 'isMarked'> {
  return {
    head: readBytes(bytes, 0, PART_HEAD),
    tail: readBytes(bytes, Math.max(bytes.size - PART_TAIL, 0), PART_TAIL),
  };
}

export interface PartFiles<File> {
  files: File[];
  /** Only if they are one file in parts: what to call it. */
  name?: string;
  /** The line break to put before each file that follows one without. */
  seams?: Map<File, Buffer>;
}

interface Series<File> extends PartFiles<File> {
  seams: Map<File, Buffer>;
  pattern: string;
  first: PartHead;
  encoding: string;
  /** Of its last part. */
  number: number;
  endsLine: boolean;
}

/** Without its zeros and its byte order mark, UTF-16 reads as ASCII does. */
const textOf = (bytes: Buffer): string => new TextDecoder().decode(bytes).replace(/\0|^\ufffd+/g, '');

/** Spark's own `.txt` says nothing of the format. A name without it leaves that to the content. */
function nameOfText(pattern: string, first: PartHead, reading: PartReading): string {
  const bare = pattern.replace(/(?<=-c000)\.txt$/, '');
  if (bare === pattern) return pattern;
  if (!isPlainText(pattern, reading.settings) || FORMATS.some((format) => format.sniff?.(first.text))) return bare;
  const sign = tableSign(first, reading);
  if (sign === 'header')
    reading.monitor.warn(
      `${printable(pattern)} is read as a table with a header. If each line is a record, pass --input-format lines.`,
    );
  if (sign === 'rows')
    reading.monitor.warn(
      `${printable(pattern)} is read as one record a line. If it is a table with a header, pass --input-format csv.`,
    );
  return sign === 'names' || sign === 'header' ? bare : pattern;
}

/** Keeps the order of `files`. `endsOf` gives nothing for a file to leave alone. */
export function joinPartFiles<File>(
  files: readonly File[],
  nameOf: (file: File) => string,
  endsOf: (file: File) => PartEnds | undefined,
  reading: PartReading,
): PartFiles<File>[] {
  const { inputFormat } = reading.settings;
  const groups: (PartFiles<File> & { isEmpty?: boolean })[] = [];
  let open: Series<File> | undefined;
  for (const file of files) {
    const [name, folder = '', number, output = '', ending] = PART_FILE.exec(nameOf(file)) ?? [];
    const ends = name ? endsOf(file) : undefined;
    // Part files of text are documents like any others, unless their folder is marked.
    if (!name || !ends || (ending === 'txt' && !ends.isMarked)) {
      groups.push({ files: [file] });
      open = undefined;
      continue;
    }
    const { head, tail, isMarked } = ends;
    if (head.length === 0) {
      groups.push({ files: [file], isEmpty: true, ...(ending === 'txt' && { name }) });
      continue;
    }
    const format = SPLITTABLE.find((each) => each.name === (inputFormat ?? ending));
    const isBareText = !inputFormat && ending === 'txt';
    const pattern = `${folder}part-*${output}.${ending}`;
    const part = { name, text: textOf(head), isWhole: head.length < PART_HEAD, isMarked };
    const last = { number: +number, endsLine: /[\r\n]$/.test(textOf(tail)) };
    const goesOn = (first: PartHead): boolean => isBareText || !!format?.continues?.(part, first, reading);
    if (open?.pattern === pattern && open.number < +number && goesOn(open.first)) {
      // JSON arrays and XML are cut between their elements, wherever their lines end.
      const hasLines = isBareText ? !/^\s*[[<]/.test(open.first.text) || open.name === pattern : format?.delimiter;
      if (hasLines && !open.endsLine && !/^[\r\n]/.test(part.text))
        open.seams.set(file, encodeAscii(/\r\n|\r|\n/.exec(open.first.text)?.[0] ?? '\n', open.encoding));
      open.files.push(file);
      Object.assign(open, last, { name: open.name ?? pattern });
    } else {
      const encoding = byteOrderMark(head)?.encoding ?? unmarkedUtf16(head) ?? UTF8;
      open = { files: [file], seams: new Map(), pattern, first: part, encoding, ...last };
      if (isBareText) open.name = nameOfText(pattern, part, reading);
      groups.push(open);
    }
  }
  return groups.some(({ name, isEmpty }) => name && !isEmpty) ? groups.filter(({ isEmpty }) => !isEmpty) : groups;
}

/** Takes each opened file under the name of its first part. Parts whose headers differ may have had only one. */
export function warnOfUnjoinedParts(files: readonly { name: string; layout: Layout }[], monitor: Monitor): void {
  const series = new Map<string, { name: string; number: number; header: string }[]>();
  for (const { name, layout } of files) {
    const match = layout.dialect && layout.header?.length && layout.start > 3 && PACKED_PART_FILE.exec(name);
    if (!match) continue;
    const [, folder, number, output, ending] = match;
    const key = [folder, output, ending].join();
    const part = { name, number: +number, header: layout.header!.join(layout.dialect!.delimiter) };
    if (!series.get(key)?.push(part)) series.set(key, [part]);
  }
  for (const parts of series.values()) {
    const [first, ...others] = parts.sort((a, b) => a.number - b.number);
    const [odd, ...more] = others.filter(({ header }) => header !== first.header);
    if (!odd) continue;
    const warning =
      `${printable(odd.name)} is taken to start with a header of its own, ${quoted(odd.header)}` +
      `${more.length > 0 ? `, and so ${more.length > 1 ? 'are' : 'is'} ${counted(more.length, 'more part')}` : ''}. ` +
      'If that is a record, it is not compared: join the parts into one file, in the order of their names.';
    // On Spark, the task that opened an archive of parts has said so already.
    if (!monitor.warnings.includes(warning)) monitor.warn(warning);
  }
}
