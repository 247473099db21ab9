// Different works can have one title, such as "Editorial". Without an abstract, nothing in the text tells them apart.

import { chunksOf, LF, type Bytes } from '../../runtime/bytes.js';
import type { Monitor } from '../../runtime/monitor.js';
import { counted, listed, quoted } from '../../wording.js';
import type { InputFile } from '../format.js';
import type { Origin } from './convert.js';

type Columns = Record<string, string | undefined>;

/** The columns that tell works apart, each with the part of it that all databases write alike. */
const MARKS = { doi: /10\..*/, year: /\d{4}/, volume: /\d+/, chapter: /.+/, pages: /\d+/ };

function* recordsIn(bytes: Bytes): Generator<Columns> {
  let rest = Buffer.alloc(0);
  for (const chunk of chunksOf(bytes)) {
    const both = Buffer.concat([rest, chunk]);
    const end = both.lastIndexOf(LF) + 1;
    for (const line of both.toString('utf8', 0, end).split('\n')) if (line[0] === '{') yield JSON.parse(line);
    rest = both.subarray(end);
  }
}

export async function warnOfNamesakes(files: readonly InputFile<Origin>[], monitor: Monitor): Promise<void> {
  const names = Object.keys(MARKS);
  const firstWith = new Map<string, (string | undefined)[]>();
  const titles = new Set<string>();
  const differing = new Set<string>();
  let count = 0;
  for (const { bytes, detail } of files) {
    if (detail?.isTextNamed) continue;
    for (const record of recordsIn(bytes)) {
      await monitor.yieldToEventLoop();
      if (record.abstract || !record.title) continue;
      const words = record.title.toLowerCase().replace(/[^\p{L}\p{N}]+/gu, '');
      const own = Object.entries(MARKS).map(([name, part]) => part.exec(record[name]?.toLowerCase() ?? '')?.[0]);
      const first = firstWith.get(words) ?? own;
      firstWith.set(words, first);
      const unlike = names.filter((_, i) => own[i] && first[i] && own[i] !== first[i]);
      if (unlike.length === 0 || (own[0] && own[0] === first[0])) continue;
      count++;
      titles.add(record.title);
      for (const name of unlike) differing.add(name);
    }
  }
  if (count === 0) return;
  monitor.warn(
    `${counted(count, 'reference has', 'references have')} no abstract, and the title of an earlier one with another ` +
      `${listed([...differing], 'or')}: ${listed([...titles].map(quoted), 'and', 3)}. By title and abstract these are duplicates. ` +
      `To keep them, pass --text title,abstract,${[...differing].join(',')} --threshold 1, or spare short titles with --min-tokens.`,
  );
}
