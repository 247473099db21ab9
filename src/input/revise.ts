// Detection sees only the start of a file. When the first pass meets something else further on, the file gets a
// second reading.

import { isUtf8 } from 'node:buffer';
import { decoded, judgeEncoding, mayBeLegacy } from '../files/encoding/decode.js';
import { UTF8 } from '../files/encoding/marks.js';
import type { InputFile, Opening } from '../formats/format.js';
import { formatOf } from '../formats/index.js';
import { chunksOf, readToEnd, type Bytes } from '../runtime/bytes.js';
import type { Monitor } from '../runtime/monitor.js';
import { counted } from '../wording.js';

export interface RedetectReason {
  /** Whether some bytes were not UTF-8. */
  badBytes: boolean;
  /** Where the first malformed record starts. */
  malformedAt?: number | undefined;
}

/** For bytes that were converted to a line a row. */
function* warnOfBadRows(bytes: Bytes, monitor: Monitor): Generator<void> {
  let count = 0;
  let rest = '';
  for (const chunk of chunksOf(bytes)) {
    const lines = (rest + chunk.toString('latin1')).split('\n');
    rest = lines.pop()!;
    count += lines.filter((line) => !isUtf8(Buffer.from(line, 'latin1'))).length;
    yield;
  }
  monitor.warn(`${bytes.name}: ${counted(count, 'row has', 'rows have')} bytes that are not UTF-8, read as U+FFFD.`);
}

/** Changes `file` if there is a better way to read it, and says whether there was. */
export async function revise(
  file: InputFile,
  { badBytes, malformedAt }: RedetectReason,
  opening: Opening,
): Promise<boolean> {
  const { settings, monitor } = opening;
  const format = formatOf(file);
  if (badBytes || format.reread) await monitor.runYielding(readToEnd(file.bytes));
  if (badBytes && !file.encodingChecked && format.converter) {
    file.encodingChecked = true;
    await monitor.runYielding(warnOfBadRows(file.bytes, monitor));
  } else if (badBytes && !file.encodingChecked) {
    file.encodingChecked = true;
    // The start was ASCII, so the layout and the columns hold in any code page.
    file.encoding = await judgeEncoding(file.bytes, mayBeLegacy(file.bytes, settings.encoding), monitor);
    file.bytes = await decoded(file.bytes, file.encoding, opening);
    if (file.encoding !== UTF8) return true;
  }
  const layout = malformedAt === undefined ? undefined : format.reread?.(file, malformedAt, opening);
  if (layout) file.layout = layout;
  return layout !== undefined;
}
