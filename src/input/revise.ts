// Detection sees only the start of a file. When the first pass meets something else further on, the file gets a
// second reading.

import { judgeEncoding, mayBeLegacy } from '../files/encoding/decode.js';
import { UTF8 } from '../files/encoding/marks.js';
import { otherQuoting } from '../formats/csv/dialect.js';
import { decoded, type InputFile, type Opening } from './open.js';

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
  const { settings, reader, monitor } = opening;
  if (badBytes && !file.encodingChecked) {
    file.encodingChecked = true;
    // The start was ASCII, so the layout and the columns hold in any code page.
    file.encoding = await judgeEncoding(file.bytes, mayBeLegacy(file.bytes, settings.encoding), monitor);
    file.bytes = await decoded(file.bytes, file.encoding, opening);
    if (file.encoding !== UTF8) return true;
  }
  const quoting = malformedAt === undefined || settings.quoting ? undefined : otherQuoting(reader, file, malformedAt);
  if (quoting === undefined) return false;
  file.layout = { ...file.layout, dialect: { ...file.layout.dialect!, quoting } };
  return true;
}
