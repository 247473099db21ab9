// Detection sees only the start of a file. When the first pass meets something else further on, the file gets a
// second reading.

import { decoded, judgeEncoding, mayBeLegacy } from '../files/encoding/decode.js';
import { UTF8 } from '../files/encoding/marks.js';
import type { InputFile, Opening } from '../formats/format.js';
import { formatOf } from '../formats/index.js';

export interface RedetectReason {
  /** Whether some bytes were not UTF-8. */
  badBytes: boolean;
  /** Where the first malformed record starts. */
  malformedAt?: number | undefined;
}

/** Changes `file` if there is a better way to read it, and says whether there was. */
export async function revise(
  file: InputFile,
  { badBytes, malformedAt }: RedetectReason,
  opening: Opening,
): Promise<boolean> {
  const { settings, monitor } = opening;
  if (badBytes && !file.encodingChecked) {
    file.encodingChecked = true;
    // The start was ASCII, so the layout and the columns hold in any code page.
    file.encoding = await judgeEncoding(file.bytes, mayBeLegacy(file.bytes, settings.encoding), monitor);
    file.bytes = await decoded(file.bytes, file.encoding, opening);
    if (file.encoding !== UTF8) return true;
  }
  const layout = malformedAt === undefined ? undefined : formatOf(file).reread?.(file, malformedAt, opening);
  if (layout) file.layout = layout;
  return layout !== undefined;
}
