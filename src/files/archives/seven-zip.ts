// The archives and codecs that 7-Zip reads for us.

import { readBytes, type Bytes } from '../../runtime/bytes.js';
import type { Monitor } from '../../runtime/monitor.js';
import { damaged, encrypted, type Archive, type Member } from './archive.js';
import { runSevenZip } from './seven-zip-thread.js';
import type { Codec } from './signatures.js';

export function decodedBySevenZip(bytes: Bytes, codec: Codec, monitor: Monitor): AsyncGenerator<Buffer> {
  return runSevenZip(bytes, ['x', '-so', `-t${codec}`], [], monitor);
}

/** The listing has a paragraph for each entry, made of lines such as `Size = 12`. */
function membersIn(listing: string): Member[] {
  return listing.split('\n\n').flatMap((paragraph) => {
    const field = (key: string): string => new RegExp(`^${key} = (.*)$`, 'm').exec(paragraph)?.[1] ?? '';
    const isFolder = field('Folder') === '+' || /^[A-Z]*D/.test(field('Attributes'));
    if (!field('Size') || isFolder) return [];
    const target = field('Hard Link') || field('Symbolic Link');
    const isLink = target || / l[rwx-]{9}/.test(field('Attributes'));
    const link = isLink ? { isHard: !!field('Hard Link'), target } : undefined;
    return { name: field('Path'), size: Number(field('Size')), encrypted: field('Encrypted') === '+', link };
  });
}

/** This build of 7-Zip fails without a word on an encrypted directory, whose last bytes name the AES coder. */
function hidesNames(bytes: Bytes): boolean {
  return readBytes(bytes, Math.max(bytes.size - 128, 0), 128).includes('06f10701', 0, 'hex');
}

/** Cuts one stream into the members that follow each other in it. */
function split(stream: AsyncGenerator<Buffer>, members: readonly Member[], name: string): AsyncGenerator<Buffer>[] {
  let rest: Buffer = Buffer.alloc(0);
  return members.map(async function* ({ size }, index) {
    let goesOn = false;
    try {
      for (let left = size; left > 0;) {
        if (rest.length === 0) {
          const next = await stream.next();
          if (next.done) throw damaged(name, 'a member is smaller than stated');
          rest = next.value;
        }
        const part = rest.subarray(0, left);
        rest = rest.subarray(part.length);
        left -= part.length;
        yield part;
      }
      goesOn = index < members.length - 1;
      // The verdict on the checksums comes with the end of the stream.
      if (!goesOn && (rest.length > 0 || !(await stream.next()).done))
        throw damaged(name, 'a member is larger than stated');
    } finally {
      if (!goesOn) await stream.return(undefined);
    }
  });
}

export async function openWithSevenZip(bytes: Bytes, type: '7z' | 'tar' | 'zip', monitor: Monitor): Promise<Archive> {
  const listing: Buffer[] = [];
  try {
    for await (const chunk of monitor.watch(runSevenZip(bytes, ['l', '-slt', '-ba', `-t${type}`], [], monitor)))
      listing.push(chunk as Buffer);
  } catch (error) {
    monitor.signal?.throwIfAborted();
    throw type === '7z' && hidesNames(bytes) ? encrypted(bytes.name) : error;
  }
  return {
    members: membersIn(Buffer.concat(listing).toString()),
    read(chosen) {
      // One run for all, as a solid archive can be unpacked only from its start. Quotes keep a name's outer spaces.
      const names = chosen.map(({ name }) => `"${name}"`);
      const stream = runSevenZip(bytes, ['x', '-so', '-spd', `-t${type}`, '-i@/names'], names, monitor);
      return split(stream, chosen, bytes.name);
    },
  };
}
