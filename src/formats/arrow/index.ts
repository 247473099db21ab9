// Arrow IPC, as a file (Feather 2) or a stream. All that needs a library is loaded on demand.

import { createHash } from 'node:crypto';
import { endingOf } from '../../files/paths.js';
import { readSignature, type Unpacked } from '../../files/unpack.js';
import { Syntax } from '../../kernel/codes.js';
import { readBytes } from '../../runtime/bytes.js';
import type { Format, InputFile, InputSettings } from '../format.js';
import type { Ipc } from './messages.js';
import { savedDatasets } from './saved-datasets.js';

const endings = ['arrow', 'arrows', 'feather', 'ipc'];
/** In hex: a file's magic, or a stream's continuation mark, a length that is a multiple of 8, and a small offset. */
const START = /^4152524f57310000|^ffffffff.[08]....00..000000/;

function isArrow({ bytes, name }: Unpacked, { inputFormat }: InputSettings): boolean {
  if (inputFormat) return inputFormat === 'arrow';
  return endings.includes(endingOf(name)) || START.test(readSignature(bytes).toString('hex', 0, 12));
}

function shape({ stored, detail }: InputFile<Ipc>): unknown {
  const { container, schema, messages } = detail!;
  // A file has each dictionary once, where a stream can go on with another.
  const dictionaries = createHash('sha256');
  for (const { dictionary, start, end } of container === 'file' ? messages : [])
    if (dictionary) dictionaries.update(readBytes(stored.bytes, start, end - start));
  const fields = JSON.stringify(schema.fields, (_, value: unknown) => (value instanceof Map ? [...value] : value));
  return [container, fields, dictionaries.digest('hex')];
}

export const arrow: Format<'arrow', Ipc> = {
  name: 'arrow',
  title: 'Arrow',
  endings,
  extension: 'arrow',
  binary: true,
  claims: isArrow,
  folders: savedDatasets,
  async open(stored, { settings, monitor }) {
    if (!isArrow(stored, settings)) return undefined;
    const detail = (await import('./messages.js')).readIpc(stored.bytes, monitor);
    const declared = (await import('./schema.js')).columnNames(detail.schema.fields);
    return { format: 'arrow', bytes: stored.bytes, layout: { syntax: Syntax.JsonLines, start: 0, declared }, detail };
  },
  converter: () => import('./convert.js'),
  async *keep(excerpts, model) {
    yield* (await import('./keep.js')).keptArrow(excerpts, model);
  },
  rewriter: () => Promise.resolve((line) => line),
  takesColumns: () => true,
  takesMarks: true,
  checkKept: async (...given) => (await import('./keep.js')).checkKeptArrow(...given),
  shape,
};
