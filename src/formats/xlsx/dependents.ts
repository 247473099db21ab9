// The parts of a workbook that may refer to one of its sheets.

import type { Archive } from './archive.js';
import type { Sheet } from './workbook.js';

/** How much of a part's text is searched twice, so that no name is cut in two. */
const OVERLAP = 512;
const FORMULA = /<(\w+:)?f[\s>/]/;
/** The kinds of part that can hold a reference, and those that lead to them. */
const HOLDERS = new Set(['worksheet', 'table', 'chart', 'chartEx', 'pivotCacheDefinition']);
const LINKS = new Set(['chartsheet', 'drawing']);

export interface Dependents {
  /** The kind of each part that names the sheet, by its name in lower case. */
  kinds: Map<string, string>;
  /** Whether any other sheet has formulas. They may reach the sheet by way of a table or a defined name. */
  hasFormulas: boolean;
}

/** Finds the sheet's name before a `!` or as an attribute, however its letters and signs are escaped. */
function mentionOf({ name }: Sheet): RegExp {
  const escaped = [...name].map((sign) => {
    const literal = `\\u{${sign.codePointAt(0)!.toString(16)}}`;
    return /\w/.test(sign) ? sign : `(?:${literal}|&#?\\w+;)${sign === "'" ? '{1,2}' : ''}`;
  });
  return new RegExp(`${escaped.join('')}(?:(?:'|&#?\\w+;)?!|:)|sheet=["']${escaped.join('')}["']`, 'iu');
}

export async function dependentsOf(archive: Archive, workbook: string, sheet: Sheet): Promise<Dependents> {
  const mention = mentionOf(sheet);
  const found: Dependents = { kinds: new Map(), hasFormulas: false };
  const reached = new Map([[workbook.toLowerCase(), 'workbook']]);
  for (const [part, kind] of reached) {
    for (const next of await archive.relations(part)) {
      if ((HOLDERS.has(next.kind) || LINKS.has(next.kind)) && archive.has(next.part))
        reached.set(next.part.toLowerCase(), next.kind);
    }
    if (!HOLDERS.has(kind) || part === sheet.part.toLowerCase()) continue;
    let bytes = Buffer.alloc(0);
    for await (const chunk of archive.read(part)) {
      bytes = Buffer.concat([bytes.subarray(-OVERLAP), chunk]);
      const text = bytes.toString();
      found.hasFormulas ||= kind === 'worksheet' && FORMULA.test(text);
      // Only a part in UTF-16 has zeros. It cannot be searched like this, and so counts.
      if (!mention.test(text) && !bytes.includes(0)) continue;
      found.kinds.set(part, kind);
      found.hasFormulas ||= kind === 'worksheet';
      break;
    }
  }
  return found;
}
