// Where two texts differ, word by word.

import { diffArrays } from 'diff';

export interface Change {
  /** Which text it is in. */
  in: 'both' | 'a' | 'b';
  text: string;
}

/** Past this many differing words the diff would take quadratic time, and tell nothing. */
const MAX_EDITS = 4000;

export function wordDiff(a: readonly string[], b: readonly string[]): Change[] {
  const changes = diffArrays([...a], [...b], { maxEditLength: MAX_EDITS }) ?? [
    { value: a, removed: true, added: false },
    { value: b, removed: false, added: true },
  ];
  return changes.map(({ value, added, removed }) => ({
    in: added ? 'b' : removed ? 'a' : 'both',
    text: value.join(' '),
  }));
}
