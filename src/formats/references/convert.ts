// Writes the references of a text as JSON Lines, and remembers where each lies.

import { InputError } from '../../errors.js';
import { Syntax } from '../../kernel/codes.js';
import { linesAt, readBytes } from '../../runtime/bytes.js';
import { byteSize } from '../../wording.js';
import { OR_SKIP } from '../faults.js';
import type { Opening, Reading, Text } from '../format.js';
import type { Layout } from '../source.js';
import { TEXT_COLUMNS, type Parser, type Reference } from './reference.js';

export interface Origin {
  text: Text;
  /** The start and the end of each reference. */
  bounds: number[];
  /** Whether the user chose the columns to compare. */
  isTextNamed: boolean;
}

const WINDOW_SIZE = 1 << 20;
/** What databases write where there is none. Being equal, it would make short titles match. */
const NO_ABSTRACT = /^\W*(no abstract( is)?( available| provided)?|abstract (is )?(not |un)available|n\/a)\W*$/i;

const lineBreaksIn = (text: string): number => text.match(/\r\n?|\n/g)?.length ?? 0;

/** A window's worth at a time, with offsets in the file, and faults that name their line. */
export function* referencesIn(
  { bytes, start }: Pick<Text, 'bytes' | 'start'>,
  parse: Parser,
  limit: number,
  windowSize = WINDOW_SIZE,
): Generator<Reference[]> {
  const tooLarge = (offset: number): InputError =>
    new InputError(
      `${bytes.name}, line ${linesAt(bytes, [offset])[0]}: the record that starts here is larger than ${byteSize(limit)}.\n` +
        'Check --input-format, or raise --max-record-size if a record is that long.',
    );
  for (let base = start, size = windowSize, line = 1; base < bytes.size;) {
    const isLast = base + size >= bytes.size;
    let window = readBytes(bytes, base, size).toString('latin1');
    // A CR at the very end may be half of a CRLF.
    if (!isLast)
      window = window.slice(0, Math.max(window.lastIndexOf('\n'), window.slice(0, -1).lastIndexOf('\r')) + 1);
    let counted = 0;
    const lineAt = (offset: number): number => (line += lineBreaksIn(window.slice(counted, (counted = offset))));

    const references: Reference[] = [];
    const parser = parse(window, isLast);
    let step = parser.next();
    for (; !step.done; step = parser.next()) {
      const { start, end, columns, fault } = step.value;
      if (end - start > limit) throw tooLarge(base + start);
      if (NO_ABSTRACT.test(columns.get('abstract') ?? '')) columns.delete('abstract');
      references.push({
        start: base + start,
        end: base + end,
        columns,
        fault: fault && `line ${lineAt(start)}: ${fault}`,
      });
    }
    yield references;
    if (step.value === 0 && size > limit) throw tooLarge(base);
    lineAt(step.value);
    base += step.value;
    size = step.value === 0 ? 2 * size : windowSize;
  }
}

export async function convert(
  format: string,
  text: Text,
  batches: Iterable<Reference[]>,
  { settings, scratch, monitor }: Opening,
): Promise<Reading<Origin>> {
  const { name, size } = text.bytes;
  const bounds: number[] = [];
  const names = new Set(TEXT_COLUMNS);
  const lineOf = ({ start, end, columns, fault }: Reference): string => {
    if (fault && settings.onError === 'fail') throw new InputError(`${name}, ${fault}.\nFix it, ${OR_SKIP}`);
    bounds.push(start, end);
    for (const column of columns.keys()) names.add(column);
    return `${fault ?? JSON.stringify(Object.fromEntries(columns))}\n`;
  };
  async function* lines(): AsyncGenerator<Buffer> {
    for (const batch of batches) {
      yield Buffer.from(batch.map(lineOf).join(''));
      await monitor.yieldToEventLoop();
    }
    // A file of abbreviations alone must not pass for an empty one, as it is to be copied.
    if (bounds.length === 0 && size > 0) yield Buffer.from('\n');
  }
  const bytes = await scratch.store(name, lines());
  const layout: Layout = {
    syntax: Syntax.JsonLines,
    start: 0,
    declared: [...names],
    text: TEXT_COLUMNS,
    statesFaults: true,
  };
  return { format, bytes, layout, detail: { text, bounds, isTextNamed: !!settings.text?.length } };
}
