// Turns what the user named into documents that the kernel can scan.

import { createReadStream, statSync } from 'node:fs';
import { dirname } from 'node:path';
import { explained } from '../errors.js';
import { isBinary } from '../files/encoding/marks.js';
import { STANDARD_STREAM } from '../files/given.js';
import { hasSuccessMark, type Entry, type Listing } from '../files/paths.js';
import { storedBytes, streamed, type Preparing } from '../files/streamed.js';
import { entryOf, unpack, type Unpacked } from '../files/unpack.js';
import { isScannedAsItIs, openData } from '../formats/detect.js';
import { openDocuments, type DocumentFile } from '../formats/documents/index.js';
import { warnOfBinary, warnOfSuspects, type Suspect } from '../formats/documents/unread.js';
import type { InputFile, InputSettings, Opening } from '../formats/format.js';
import { claimMembers, formatByEnding, FORMATS } from '../formats/index.js';
import { changedWhileRead, concatenated, readHead, type Bytes } from '../runtime/bytes.js';
import { counted } from '../wording.js';
import { joinPartFiles, readEnds, warnOfUnjoinedParts, type PartEnds } from './part-files.js';
import { withPartitionColumns } from './partitions.js';
import { withoutUnderscored } from './underscored.js';

async function bytesOf({ path, stats, content }: Entry, { scratch, monitor }: Opening): Promise<Bytes> {
  if (content) return content;
  if (stats) return { name: path, size: stats.size, path };
  const name = path === STANDARD_STREAM ? 'standard input' : path;
  try {
    return await scratch.store(name, monitor.watch(path === STANDARD_STREAM ? process.stdin : createReadStream(path)));
  } catch (error) {
    throw explained(error, 'read', name);
  }
}

const PAGE_ENDINGS = /\.(md|markdown|x?html?|rst|tex)$/i;

/** A file holds many records if its ending says so, or if it is the only input. */
function isData(entry: Entry, stored: Unpacked, alone: boolean, settings: InputSettings): boolean {
  const { name } = stored;
  if (entry.parts) return true;
  if (settings.inputFormat ?? formatByEnding(name) ?? !(entry.stats ?? entry.content)) return true;
  if (FORMATS.some((format) => format.claims?.(stored, settings))) return true;
  return alone && !entry.found && !PAGE_ENDINGS.test(name);
}

function withPartsJoined(entries: Entry[], opening: Opening): Entry[] {
  const whole = ({ path, stats }: Entry): Bytes => ({ name: path, size: stats!.size, path });
  const endsOf = (entry: Entry): PartEnds | undefined =>
    entry.stats && { ...readEnds(whole(entry)), isMarked: hasSuccessMark(dirname(entry.path)) };
  return joinPartFiles(entries, ({ path }) => path, endsOf, opening).map(({ files, name, seams }) => {
    if (!name) return files[0];
    const pieces = files.flatMap((file): Bytes[] => {
      const memory = seams?.get(file);
      return memory ? [{ name, size: memory.length, memory }, whole(file)] : [whole(file)];
    });
    return { ...files[0], content: concatenated(name, pieces), parts: files };
  });
}

/** Binary files among the documents are left out, and counted. With a `pool`, shards are not unpacked beforehand. */
export async function openFiles(
  { entries, passedOver }: Listing,
  opening: Opening,
  pool?: Preparing,
): Promise<{ files: InputFile[]; binary: number }> {
  const files: InputFile[] = [];
  let documents: DocumentFile[] = [];
  const suspects: Suspect[] = [];
  const binary: string[] = [];
  const flush = async (): Promise<void> => {
    if (documents.length > 0) files.push(await openDocuments(documents, opening, suspects));
    documents = [];
  };

  for (const listed of withPartsJoined(entries, opening)) {
    const bytes = await bytesOf(listed, opening);
    const stream = pool && (await streamed(bytes, opening, pool));
    const isShard = stream && isScannedAsItIs(stream, opening.settings);
    const unpacked = isShard ? [stream] : await unpack(bytes, opening, listed.found);
    const shardName = ({ member }: Unpacked): string | undefined => (member?.shard ? member.path : undefined);
    for (const stored of withoutUnderscored(claimMembers(unpacked, opening.monitor), shardName, opening.monitor)) {
      const entry = entryOf(listed, stored);
      const file = isData(entry, stored, entries.length === 1, opening.settings)
        ? await openData(entry, stored, opening)
        : undefined;
      if (file) {
        await flush();
        files.push(withPartitionColumns(file, opening.reader));
      } else if (isBinary(readHead(stored.bytes))) binary.push(stored.bytes.name);
      // A document is read whole, so its size has to be known.
      else documents.push({ entry, ...(isShard ? (await unpack(bytes, opening, listed.found))[0] : stored) });
    }
    await opening.monitor.yieldToEventLoop();
  }
  await flush();
  warnOfBinary(binary, opening.monitor);
  warnOfSuspects(suspects, opening.monitor);
  warnOfUnjoinedParts(
    files.map(({ entries: [entry], bytes, layout }) => ({ name: entry?.parts?.[0]?.path ?? bytes.name, layout })),
    opening.monitor,
  );
  if (passedOver > 0)
    opening.monitor.note(
      `left out ${counted(passedOver, 'hidden or special file or folder', 'hidden or special files or folders')}.`,
    );
  return { files, binary: binary.length };
}

/** Files are read more than once, so one that has changed since it was opened gives no true result. */
export function assertUnchanged(files: readonly InputFile[]): void {
  for (const { stored, entries } of files) {
    for (const { path, stats } of entries[0]?.parts ?? ('path' in storedBytes(stored.bytes) ? entries : [])) {
      const now = statSync(path, { throwIfNoEntry: false });
      if (now?.size !== stats?.size || now?.mtimeMs !== stats?.mtimeMs) throw changedWhileRead(path);
    }
  }
}
