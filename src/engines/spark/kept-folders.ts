// Kept records that belong in a format's own kind of folder, such as a saved dataset. Executors write numbered parts,
// which then get the names of their inputs.

import { renameSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { UsageError } from '../../errors.js';
import type { Outputs } from '../../files/outputs.js';
import { FORMATS } from '../../formats/index.js';
import { describeCopies } from '../../output/folder-descriptions.js';
import type { Parts } from '../../run/results.js';
import type { Done } from './cluster.js';
import type { Named, Spec } from './spec.js';
import type { KeptUnit } from './stages/kept.js';

/** Only this process reads the files that describe such a folder, and it cannot read a URI. */
export function assertNoFolderByUri(named: readonly Named[]): void {
  const uris = new Set(named.flatMap(({ uri }) => uri ?? []));
  for (const { title, marks } of FORMATS.flatMap(({ folders }) => folders ?? [])) {
    const folders = [...uris].filter((uri) => basename(uri) === marks[0]).map((uri) => dirname(uri));
    const folder = folders.find((each) => marks.every((mark) => uris.has(`${each}/${mark}`)));
    if (folder) {
      throw new UsageError(
        `${folder} is ${title}, which is not read by a URI.\nName its data files, or put it on a file system that all machines share.`,
      );
    }
  }
}

export async function arrangeParts(
  outputs: Outputs,
  { spec, units, copied }: { spec: Spec; units: readonly KeptUnit[]; copied: Done },
  { to, place }: Parts,
): Promise<void> {
  if (!units.some(({ tally }) => tally)) return;
  const parts = new Map(copied.parts.map(([name, size]) => [Number(/\d+/.exec(basename(name))![0]), { name, size }]));
  const copies = units.flatMap(({ unit, tally }) => {
    const { path: source, relative: target } = spec.named[spec.files[spec.units[unit].file].named];
    return tally && source && target ? { ...tally, ...parts.get(unit)!, source, target } : [];
  });
  const descriptions = describeCopies(copies);
  if (descriptions.length === 0) return;
  if (to === 'uri')
    return outputs.monitor.warn(`${place} has only data files, as a URI gets no ${descriptions[0][0]}.`);
  for (const { name, target } of copies) {
    outputs.makeFolder(dirname(join(place, target)));
    renameSync(join(place, name), join(place, target));
  }
  for (const [name, content] of descriptions) await outputs.writeReserved(join(place, name), [content]);
}
