// Reads a BibTeX file. For a command that deletes, it first finds what must not go.

import { InputError } from '../../errors.js';
import { UTF8 } from '../../files/encoding/marks.js';
import { linesAt, readBytes } from '../../runtime/bytes.js';
import type { Monitor } from '../../runtime/monitor.js';
import { counted, listed, quoted } from '../../wording.js';
import type { InputFile, Opening, Reading, Text } from '../format.js';
import { convert, referencesIn, type Origin } from '../references/convert.js';
import type { Reference } from '../references/reference.js';
import { bibtexParser } from './parse.js';

export interface Bibliography extends Origin {
  /** In lower case: the keys that may be removed, and those that entries point to. */
  removable: Set<string>;
  parents: Set<string>;
}

/** The fields by which an entry takes others' fields, or lists others. */
const LINKS = ['crossref', 'xref', 'xdata', 'related', 'entryset'];
const HAS_LINK = new RegExp(`(?:${LINKS.join('|')})\\s*=`, 'i');

const keysIn = (list = ''): string[] => list.toLowerCase().match(/[^,\s]+(?: +[^,\s]+)*/g) ?? [];

export async function readBibtex(text: Text, opening: Opening): Promise<Reading<Bibliography>> {
  const { settings, monitor } = opening;
  const batches = (): Iterable<Reference[]> => referencesIn(text, bibtexParser(), settings.maxRecordSize);
  const parents = new Set<string>();
  for (const batch of settings.deletes && mayHaveLinks(text) ? batches() : []) {
    for (const { columns } of batch)
      for (const key of LINKS.flatMap((link) => keysIn(columns.get(link)))) parents.add(key);
    await monitor.yieldToEventLoop();
  }

  const removable = new Set<string>();
  const spared: string[] = [];
  /** With no text, it matches nothing and stays. */
  const unlessParent = (reference: Reference): Reference => {
    const id = reference.columns.get('id');
    if (id === undefined) return reference;
    const keys = [id.toLowerCase(), ...keysIn(reference.columns.get('ids'))];
    if (!keys.some((key) => parents.has(key))) {
      for (const key of keys) removable.add(key);
      return reference;
    }
    spared.push(id);
    return { ...reference, columns: new Map([...reference.columns].map(([name]) => [name, name === 'id' ? id : ''])) };
  };
  function* sparing(): Generator<Reference[]> {
    for (const batch of batches()) yield batch.map(unlessParent);
  }

  const reading = await convert('bibtex', text, settings.deletes ? sparing() : batches(), opening);
  if (reading.detail!.bounds.length === 0 && /^\s*[^%\s]/m.test(text.head) && !/@\w+\s*[{(]/.test(text.head))
    monitor.warnOfUnread(
      1,
      `${text.bytes.name} has no BibTeX entry. If it is of another format, name its --input-format.`,
    );
  if (spared.length > 0)
    monitor.note(
      `${text.bytes.name}: ${counted(spared.length, 'entry stays', 'entries stay')} uncompared and counted as empty, as others point there: ${listed(spared.map(quoted), 'and', 3)}.`,
    );
  return { ...reading, detail: { ...reading.detail!, removable, parents } };
}

/** Spares most files a second parse. */
function mayHaveLinks({ bytes }: Text): boolean {
  const [step, overlap] = [1 << 20, 1 << 10];
  for (let at = 0; at < bytes.size; at += step)
    if (HAS_LINK.test(readBytes(bytes, at, step + overlap).toString('latin1'))) return true;
  return false;
}

/** In another encoding, a cut is found again only at a line break, or with nothing but ASCII before the next mark. */
function assertCuts({ encoding, detail }: InputFile<Bibliography>): void {
  if (encoding === UTF8) return;
  const { bytes, start } = detail!.text;
  const isLost = (cut: number): boolean =>
    cut > start && /^[^\r\n,">]+[\x80-\xff]/.test(readBytes(bytes, cut - 1, 1 << 10).toString('latin1'));
  const lost = detail!.bounds.find(isLost);
  if (lost === undefined) return;
  throw new InputError(
    `${bytes.name}, line ${linesAt(bytes, [lost])[0]}: an entry shares this line with other text, and cannot be cut out of it in ${encoding}.\nBreak the line there, or save the file as UTF-8.`,
  );
}

export function checkKeptBibtex(files: readonly InputFile<Bibliography>[], monitor: Monitor): void {
  files.forEach(assertCuts);
  const parents = new Set(files.flatMap(({ detail }) => [...detail!.parents]));
  for (const { bytes, detail } of files) {
    const exposed = [...detail!.removable].filter((key) => parents.has(key));
    if (exposed.length > 0)
      monitor.warn(
        `entries of another file point to ${listed(exposed.map(quoted), 'and', 3)} in ${bytes.name}, which may be removed. Join the files first, and such entries stay.`,
      );
  }
}
