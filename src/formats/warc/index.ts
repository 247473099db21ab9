// Web archives: WARC, and Common Crawl's WET, which is WARC that holds extracted text.

import { endingOf } from '../../files/paths.js';
import { readSignature, type Unpacked } from '../../files/unpack.js';
import { counted } from '../../wording.js';
import type { Format, InputSettings } from '../format.js';
import { keptRecords, type Crawl } from './keep.js';
import { VERSION_LINE } from './records.js';

const endings = ['warc', 'wet'];

function isWarc({ bytes, name }: Unpacked, { inputFormat }: InputSettings): boolean {
  if (inputFormat) return inputFormat === 'warc';
  return endings.includes(endingOf(name)) || VERSION_LINE.test(readSignature(bytes).toString('latin1', 0, 16));
}

export const warc: Format<'warc', Crawl> = {
  name: 'warc',
  title: 'WARC',
  endings,
  extension: 'warc',
  claims: isWarc,
  async open(stored, opening) {
    return isWarc(stored, opening.settings) ? (await import('./open.js')).openWarc(stored.bytes, opening) : undefined;
  },
  *keep(excerpts) {
    for (const record of keptRecords(excerpts)) yield* record;
  },
  gzipMembers: keptRecords,
  checkKept(files, monitor) {
    for (const { stored, detail } of files.filter((file) => file.detail!.revisits > 0)) {
      monitor.warn(
        `${stored.bytes.name} has ${counted(detail!.revisits, 'revisit record')}. One that refers to a removed page stays, but cannot be replayed.`,
      );
    }
    return Promise.resolve();
  },
};
