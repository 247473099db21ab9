// Finds the format of a file of records, by what the user said, its ending and its first bytes.

import { InputError } from '../errors.js';
import { decoded, detectEncoding, judgeEncoding, mayBeLegacy } from '../files/encoding/decode.js';
import { isBinary, UTF8 } from '../files/encoding/marks.js';
import type { Entry } from '../files/paths.js';
import type { Unpacked } from '../files/unpack.js';
import { readHead, type Bytes } from '../runtime/bytes.js';
import { csv, readIfTable } from './csv/index.js';
import { checkStructure } from './foreign/doubt.js';
import type { Format, InputFile, InputSettings, Opening, Text } from './format.js';
import { formatByEnding, formatOf, FORMATS } from './index.js';
import { isPlainText, lines, readLines } from './lines/index.js';

const BOM = '\xef\xbb\xbf';

function formatOfText(name: string, { head }: Text, settings: InputSettings): Format | undefined {
  if (settings.inputFormat) return formatOf({ format: settings.inputFormat });
  const isPlain = isPlainText(name, settings);
  const sniffed = (): Format | undefined => FORMATS.find((each) => (!isPlain || each.claims) && each.sniff?.(head));
  return formatByEnding(name) ?? sniffed() ?? (isPlain ? lines : undefined);
}

/** Whether the kernel would scan these bytes as they are, which takes one pass from their start. */
export function isScannedAsItIs({ bytes, name }: Unpacked, settings: InputSettings): boolean {
  const memory = readHead(bytes);
  const start: Bytes = { name: bytes.name, size: memory.length, memory };
  if (isBinary(memory) || FORMATS.some((format) => format.claims?.({ bytes: start, name }, settings))) return false;
  const text = { bytes: start, start: 0, head: memory.toString('latin1').replace(BOM, ''), optional: false };
  return formatOfText(name, text, settings)?.splittable ?? false;
}

async function textOf(stored: Unpacked, encoding: string, optional: boolean, opening: Opening): Promise<Text> {
  const bytes = await decoded(stored.bytes, encoding, opening);
  const head = readHead(bytes).toString('latin1');
  const start = head.startsWith(BOM) ? BOM.length : 0;
  return { bytes, start, head: head.slice(start), optional };
}

/** Undefined for a file that turns out to hold no list of records. */
export async function openData(entry: Entry, stored: Unpacked, opening: Opening): Promise<InputFile | undefined> {
  const { settings, monitor } = opening;
  for (const format of FORMATS) {
    const reading = await format.open?.(stored, opening);
    if (reading) return { ...reading, stored, encoding: UTF8, encodingChecked: true, entries: [entry] };
    if (format.ignores?.(stored.name)) return undefined;
  }
  if (!settings.encoding && !settings.inputFormat && isBinary(readHead(stored.bytes))) {
    throw new InputError(
      `${stored.bytes.name} is no text, and in no format that twinsift reads.\nSave it as CSV, JSON Lines, Parquet or .xlsx, or name its --encoding.`,
    );
  }

  let { encoding, final } = await detectEncoding(stored.bytes, settings.encoding, monitor);
  let text = await textOf(stored, encoding, entry.found && !settings.inputFormat, opening);
  const format = formatOfText(stored.name, text, settings);
  // The first pass never sees the bytes of a text that is converted, so it cannot find another encoding further on.
  if (!final && format?.read && !format.splittable) {
    [encoding, final] = [
      await judgeEncoding(stored.bytes, mayBeLegacy(stored.bytes, settings.encoding), monitor),
      true,
    ];
    text = await textOf(stored, encoding, text.optional, opening);
  }
  // A text under the ending of a binary format is most often a table that was exported under that name.
  const reading = format
    ? await (format.read ? format : csv).read!(text, opening)
    : (readIfTable(text, opening) ?? readLines(text));
  if (reading?.layout.header && !settings.inputFormat) checkStructure(stored.name, text, reading, opening);
  return reading && { ...reading, stored, encoding, encodingChecked: final, entries: [entry] };
}
