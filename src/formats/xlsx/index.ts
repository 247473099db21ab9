// Excel workbooks. All that needs a library is loaded on demand.

import { readBytes } from '../../runtime/bytes.js';
import type { ResultFormat } from '../format.js';
import type { SheetOrigin } from './open.js';

/** A zip archive, or the container of old and of encrypted Office files. */
const OFFICE_MARKS = ['504b0304', 'd0cf11e0'];

export const xlsx: ResultFormat<'xlsx', SheetOrigin> = {
  name: 'xlsx',
  title: 'Excel',
  endings: ['xlsx', 'xlsm'],
  extension: 'xlsx',
  binary: true,
  async open({ bytes }, opening) {
    if (!OFFICE_MARKS.includes(readBytes(bytes, 0, 4).toString('hex'))) return undefined;
    return (await import('./open.js')).openWorkbook(bytes, opening);
  },
  // Excel keeps such a file beside each workbook that is open.
  ignores: (name) => /(^|[/\\])~\$[^/\\]*\.xls[xm]$/i.test(name),
  async *keep([excerpt]) {
    yield* (await import('./keep.js')).keptWorkbook(excerpt);
  },
  async checkKept(files, monitor, _, marks) {
    for (const file of files) await (await import('./losses.js')).warnOfLosses(file, monitor, marks);
  },
  takesMarks: true,
  standsAlone: 'a workbook',
  results: {
    endings: ['xlsx'],
    async *write(table, { warn }) {
      yield* (await import('./write-table.js')).workbookOf(table, warn);
    },
  },
};
