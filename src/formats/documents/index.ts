// Files that are one record each. They are gathered into JSON Lines, and from there on read as any file is.

import { isUtf8 } from 'node:buffer';
import { InputError } from '../../errors.js';
import { COMPRESSED } from '../../files/compress.js';
import { encoderFor, notWritable, type Encoder } from '../../files/encoding/encode.js';
import { UTF8 } from '../../files/encoding/marks.js';
import { decodeWhole } from '../../files/encoding/whole-text.js';
import type { Entry } from '../../files/paths.js';
import { chunksOf, type Bytes } from '../../runtime/bytes.js';
import { byteSize, counted } from '../../wording.js';
import type { Format, InputFile, Opening, Rewriter } from '../format.js';
import { gathered } from '../json/records.js';
import { suspicionOf, type Suspect } from './unread.js';

export interface DocumentFile {
  entry: Entry;
  bytes: Bytes;
  /** The one whose ending counts. */
  name: string;
  compression?: string | undefined;
}

/** What it takes to write a file's text again. */
interface Origin {
  name: string;
  encoding: string;
  /** False if its text lacks bytes that were not UTF-8. */
  isSound: boolean;
  /** How it is packed, if that is not written. */
  packing: string | undefined;
}

/** A page goes under its own key, so that it is read as HTML even among source code. */
const DOCUMENT_KEYS = { id: 'id', text: 'text', page: 'html' };

async function rewriter({ detail: origins = [] }: InputFile<Origin[]>): Promise<Rewriter> {
  const encoders = new Map<string, Encoder>();
  for (const { encoding } of origins) if (!encoders.has(encoding)) encoders.set(encoding, await encoderFor(encoding));
  return (line, index) => {
    const { name, encoding, isSound, packing } = origins[index];
    if (!isSound) throw notWritable(name, encoding);
    if (packing)
      throw new InputError(`${name} has a passage, and trim cannot pack it as ${packing} again.\nUnpack it first.`);
    const record = JSON.parse(line.toString()) as Record<string, string>;
    return encoders.get(encoding)!(Buffer.from(record[DOCUMENT_KEYS.text] ?? record[DOCUMENT_KEYS.page]), name);
  };
}

export const documents: Format<string, Origin[]> = {
  name: 'documents',
  title: 'one record a file',
  endings: [],
  extension: 'txt',
  columnless: true,
  filePerRecord: true,
  rewriter,
  keep: (_, { entries: [{ path, stats, member }] }) => chunksOf(member ?? { name: path, path, size: stats?.size ?? 0 }),
};

/** A whole file as one text, in whatever encoding it has. */
export async function readText(
  bytes: Bytes,
  { settings, monitor }: Opening,
): Promise<{ text: string; encoding: string; isSound: boolean }> {
  if (bytes.size > settings.maxRecordSize) {
    throw new InputError(
      `${bytes.name} is taken as one record, and is larger than ${byteSize(settings.maxRecordSize)}.\n` +
        'Name its --input-format if it holds many records, or raise --max-record-size.',
    );
  }
  const content = Buffer.concat([...chunksOf(bytes)]);
  const { text, encoding } = await decodeWhole(bytes.name, content, settings.encoding, monitor);
  return { text, encoding, isSound: encoding !== UTF8 || isUtf8(content) };
}

/** Adds to `suspects` what each file looks like. */
export async function openDocuments(
  files: readonly DocumentFile[],
  opening: Opening,
  suspects: Suspect[],
): Promise<InputFile> {
  const origins: Origin[] = [];
  async function* lines(): AsyncGenerator<Buffer> {
    for (const { entry, bytes, name, compression } of files) {
      const key = /\.x?html?$/i.test(name) ? DOCUMENT_KEYS.page : DOCUMENT_KEYS.text;
      const { text, encoding, isSound } = await readText(bytes, opening);
      const packing = entry.member || COMPRESSED.test(entry.relative) ? undefined : compression;
      origins.push({ name: bytes.name, encoding, isSound, packing });
      suspects.push({ name: bytes.name, suspicion: suspicionOf(name, text) });
      yield Buffer.from(`${JSON.stringify({ [DOCUMENT_KEYS.id]: entry.id, [key]: text })}\n`);
    }
  }
  const name = files.length === 1 ? files[0].bytes.name : counted(files.length, 'file');
  const file = await gathered(documents, name, lines(), opening);
  const layout = { ...file.layout, documentKeys: DOCUMENT_KEYS };
  const encoding = [...new Set(origins.map((origin) => origin.encoding))].join(', ');
  return { ...file, layout, encoding, detail: origins, entries: files.map(({ entry }) => entry) };
}
