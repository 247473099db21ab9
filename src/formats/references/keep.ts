// Copies files of references without the bytes of those that are removed.

import { Syntax } from '../../kernel/codes.js';
import { copyKept } from '../copy.js';
import type { Excerpt } from '../format.js';
import type { Origin } from './convert.js';

/** The same records, as they lie in the text that they were converted from. */
function inOrigin({ file, count, isKept }: Excerpt<Origin>): Excerpt[] {
  if (!file.detail) return [];
  const { text, bounds } = file.detail;
  const { bytes, start } = text;
  return [
    {
      file: { ...file, bytes, layout: { syntax: Syntax.Lines, start } },
      count,
      start,
      end: bytes.size,
      isKept,
      offset: (index) => bounds[2 * index],
      length: (index) => bounds[2 * index + 1] - bounds[2 * index],
    },
  ];
}

export const keptReferences = (excerpts: readonly Excerpt<Origin>[]): AsyncGenerator<Buffer> =>
  copyKept(excerpts.flatMap(inOrigin));
