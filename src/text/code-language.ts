// The programming language of a record's code.

import type { Passage } from './passage.js';

/** `--show` takes it as if it were a column. */
export const CODE_LANGUAGE = 'code-language';

/** Null for a record without code. */
export type LanguageDetector = (passages: readonly Passage[]) => string | null;

/** The detector's patterns take more than linear time on long lines, and the start of the code tells enough. */
const MAX_LINES = 200;
const MAX_LINE_LENGTH = 200;

export async function loadLanguageDetector(): Promise<LanguageDetector> {
  const { default: flourite } = (await import('flourite')) as unknown as {
    default: (code: string) => { language: string };
  };
  return (passages) => {
    const lines = passages
      .flatMap(({ text, isCode }) => (isCode ? text.split(/[\r\n]+/, MAX_LINES) : []))
      .filter((line) => line.trim());
    if (lines.length === 0) return null;
    return flourite(
      lines
        .slice(0, MAX_LINES)
        .map((line) => line.slice(0, MAX_LINE_LENGTH))
        .join('\n'),
    ).language;
  };
}
