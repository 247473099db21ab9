// Files that are one record each. They are gathered into JSON Lines, and from there on read as any file is.

import { InputError } from '../../errors.js';
import { decodeWhole } from '../../files/encoding/whole-text.js';
import type { Entry } from '../../files/paths.js';
import { chunksOf, type Bytes } from '../../runtime/bytes.js';
import { byteSize, counted } from '../../wording.js';
import type { Format, InputFile, Opening } from '../format.js';
import { gathered } from '../json/records.js';
import { suspicionOf, type Suspect } from './unread.js';

export interface DocumentFile {
  entry: Entry;
  bytes: Bytes;
  /** The one whose ending counts. */
  name: string;
}

/** A page goes under its own key, so that it is read as HTML even among source code. */
const DOCUMENT_KEYS = { id: 'id', text: 'text', page: 'html' };

export const documents: Format = {
  name: 'documents',
  title: 'one record a file',
  endings: [],
  extension: 'txt',
  columnless: true,
  filePerRecord: true,
  keep: (_, { entries: [{ path, stats, member }] }) => chunksOf(member ?? { name: path, path, size: stats?.size ?? 0 }),
};

/** A whole file as one text, in whatever encoding it has. */
export async function readText(bytes: Bytes, { settings, monitor }: Opening, encodings?: Set<string>): Promise<string> {
  if (bytes.size > settings.maxRecordSize) {
    throw new InputError(
      `${bytes.name} is taken as one record, and is larger than ${byteSize(settings.maxRecordSize)}.\n` +
        'Name its --input-format if it holds many records, or raise --max-record-size.',
    );
  }
  const { text, encoding } = await decodeWhole(
    bytes.name,
    Buffer.concat([...chunksOf(bytes)]),
    settings.encoding,
    monitor,
  );
  encodings?.add(encoding);
  return text;
}

/** Adds to `suspects` what each file looks like. */
export async function openDocuments(
  files: readonly DocumentFile[],
  opening: Opening,
  suspects: Suspect[],
): Promise<InputFile> {
  const encodings = new Set<string>();
  async function* lines(): AsyncGenerator<Buffer> {
    for (const { entry, bytes, name } of files) {
      const key = /\.x?html?$/i.test(name) ? DOCUMENT_KEYS.page : DOCUMENT_KEYS.text;
      const text = await readText(bytes, opening, encodings);
      suspects.push({ name: bytes.name, suspicion: suspicionOf(name, text) });
      yield Buffer.from(`${JSON.stringify({ [DOCUMENT_KEYS.id]: entry.id, [key]: text })}\n`);
    }
  }
  const name = files.length === 1 ? files[0].bytes.name : counted(files.length, 'file');
  const file = await gathered(documents, name, lines(), opening);
  const layout = { ...file.layout, documentKeys: DOCUMENT_KEYS };
  return { ...file, layout, encoding: [...encodings].join(', '), entries: files.map(({ entry }) => entry) };
}
