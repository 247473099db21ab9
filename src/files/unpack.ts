// Compressed files and archives.

import { basename, dirname, join } from 'node:path';
import { UsageError } from '../errors.js';
import { readBytes, type Bytes } from '../runtime/bytes.js';
import { listed } from '../wording.js';
import type { Unpacked, Unpacking } from './archives/layers.js';
import { endsInSignature, packingOf, SIGNATURE_SIZE } from './archives/signatures.js';
import type { Entry } from './paths.js';

export type { Unpacked, Unpacking };

let last: { bytes: Bytes; signature: Buffer } | undefined;

/** A file's first bytes. Each binary format asks for them in turn, of every document in a folder. */
export function readSignature(bytes: Bytes): Buffer {
  if (last?.bytes !== bytes) last = { bytes, signature: readBytes(bytes, 0, SIGNATURE_SIZE) };
  return last.signature;
}

/** `found` says that the file was found in a folder, where a zip that goes by another ending is no archive to open. */
export async function unpack(bytes: Bytes, opening: Unpacking, found: boolean): Promise<Unpacked[]> {
  const file = { bytes, name: bytes.name };
  const head = readSignature(bytes);
  if (!packingOf(head) && !endsInSignature(bytes.name, head)) return [file];
  const { withoutLayers } = await import('./archives/layers.js');
  return withoutLayers(file, { found, layers: [] }, opening);
}

/** A member stands in for its archive, as if it were unpacked beside it. Shards count as files in a folder do. */
export function entryOf(entry: Entry, { bytes, name, member }: Unpacked): Entry {
  if (!member) return entry;
  return {
    ...entry,
    id: `${entry.id}/${member.path}`,
    relative: join(dirname(entry.relative), member.shard ? name : basename(name)),
    found: entry.found || member.shard,
    member: bytes,
  };
}

/** One archive among all inputs is enough, so that it can be compared with a plain file. */
export function assertMemberUsed(
  member: string | undefined,
  files: readonly { bytes: Bytes; entries: Entry[] }[],
): void {
  if (member === undefined || files.some(({ entries }) => entries.some((entry) => entry.member))) return;
  const names = files.map(({ bytes }) => bytes.name);
  throw new UsageError(
    `--member picks from a zip, 7z or tar archive, and there is none in ${listed(names, 'or', 3) || 'the input'}.\nLeave it out.`,
  );
}
