// Databases often export references as .txt, so the content has to tell.

import { endingOf } from '../../files/paths.js';
import { readBytes } from '../../runtime/bytes.js';
import type { Format } from '../format.js';

const HEAD_SIZE = 1 << 12;

export function recognisedBy(sniff: (head: string) => boolean): Pick<Format, 'sniff' | 'claims'> {
  return {
    sniff: (head) => sniff(head.slice(0, HEAD_SIZE)),
    // Without its zeros and its byte-order mark, UTF-16 reads as ASCII does.
    claims: ({ name, bytes }) =>
      endingOf(name) === 'txt' &&
      sniff(
        readBytes(bytes, 0, HEAD_SIZE)
          .toString('latin1')
          .replace(/^[\xef\xbb\xbf\xfe\xff]+|\0/g, ''),
      ),
  };
}
