// Where a record starts in mid-file, in each syntax that the kernel scans.

import { Syntax } from '../kernel/codes.js';
import { guessCsvStart, guessLineStart } from './csv/record-start.js';
import { guessElementStart } from './json/layout.js';
import type { Layout } from './source.js';
import { guessRowStart } from './xml/index.js';

/** Guesses the first record that starts after `window[0]`, or returns -1. A wrong guess costs only time. */
export function guessStart(window: Uint8Array, { syntax, dialect, seam }: Layout): number {
  const buffer = Buffer.from(window.buffer, window.byteOffset, window.length);
  if (dialect) return guessCsvStart(buffer, dialect);
  if (syntax === Syntax.JsonArray) return guessElementStart(buffer, seam);
  return syntax === Syntax.Xml ? guessRowStart(buffer) : guessLineStart(buffer);
}
