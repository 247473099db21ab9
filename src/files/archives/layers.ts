// Takes the layers off a packed file one by one, each into temporary storage.

import { InputError } from '../../errors.js';
import { readBytes, type Bytes } from '../../runtime/bytes.js';
import type { Monitor } from '../../runtime/monitor.js';
import type { Scratch } from '../../runtime/scratch.js';
import { counted, printable } from '../../wording.js';
import { chooseMembers, damaged, encrypted, pathOf, type Archive, type Member } from './archive.js';
import { gunzipped } from './deflate.js';
import { withBoundaries } from './expansion.js';
import { contentsOf } from './links.js';
import { decodedBySevenZip, openWithSevenZip } from './seven-zip.js';
import { CODEC_ENDING, endsInSignature, packingOf, SIGNATURE_SIZE, type Codec, type Packing } from './signatures.js';
import { openZip } from './zip.js';
import { unzstd } from './zstd.js';

/** As many as a .tar.gz of .jsonl.zst shards has. A file can be made to unpack to itself. */
const MAX_LAYERS = 3;
/** A workbook's main part may have any name, and so may only be known by its relations. */
const WORKBOOK_MARK = /^xl\/(workbook\.xml|_rels\/[^/]+\.rels)$/i;
/** The members that mark a zip as an office document, an e-book or a Java library. */
const PACKAGE_MARKS = ['[Content_Types].xml', 'META-INF/MANIFEST.MF', 'mimetype'];

/** What one file holds. */
export interface Unpacked {
  bytes: Bytes;
  /** The name whose ending tells the format, such as `Posts.xml` in an archive or `a.csv` for `a.csv.gz`. */
  name: string;
  compression?: string;
  /** Set if it comes from an archive. A shard is one of several members that were taken. */
  member?: { path: string; shard: boolean };
}

export interface Unpacking {
  settings: { member: string | undefined; maxRecordSize: number };
  scratch: Scratch;
  monitor: Monitor;
}

interface Place {
  /** Whether it is one of many files that nobody named one by one. */
  found: boolean;
  /** The layers around it, outermost first. */
  layers: Packing[];
}

/** All members are stored before any is opened, so that a failure leaves no decoder waiting. */
async function membersOf(archive: Archive, file: Unpacked, opening: Unpacking): Promise<Unpacked[]> {
  const { settings, scratch, monitor } = opening;
  const outer = file.bytes.name;
  const { chosen, passedOver } = await chooseMembers(archive, outer, settings.member, file.member !== undefined);
  const contents = await contentsOf(archive, chosen);
  const taken = chosen.flatMap((member, i) => (contents[i] ? { path: pathOf(member), content: contents[i] } : []));
  if (taken.length === 0)
    throw new InputError(
      `${outer}: ${printable(chosen[0].name)} is a link to no file of the archive.\nPick a file with --member.`,
    );
  if (taken.some(({ content }) => content.encrypted)) throw encrypted(outer);
  const leftOut = passedOver + chosen.length - taken.length;
  // What a glob has picked from several is one of a folder's files, however many of them were hidden.
  const several = settings.member !== undefined && !file.member && taken.length + leftOut > 1;
  if (!several && archive.members.length > 1) monitor.note(`took ${printable(taken[0].path)} from ${outer}.`);
  if (leftOut > 0)
    monitor.note(`left out ${counted(leftOut, 'hidden file or link', 'hidden files or links')} in ${outer}.`);

  const nameOf = (path: string): string => (several ? `${outer}/${printable(path)}` : outer);
  // An archive is read in its own order, and gives all that go by a name.
  const names = new Set(taken.map(({ content }) => content.name));
  const needed = archive.members.filter(({ name }) => names.has(name));
  const stored = new Map<Member, Bytes>();
  for (const [index, content] of archive.read(needed).entries()) {
    const name = nameOf(pathOf(needed[index]));
    const chunks = monitor.watch(withBoundaries(content, name, settings.maxRecordSize), needed[index].size);
    stored.set(needed[index], await scratch.store(name, chunks));
  }
  const shard = several || file.member?.shard === true;
  return taken.map(({ path, content }) => ({
    bytes: { ...stored.get(content)!, name: nameOf(path) },
    name: path,
    member: { path, shard },
  }));
}

async function* decoded(bytes: Bytes, codec: Codec, monitor: Monitor): AsyncGenerator<Uint8Array> {
  if (codec === 'zstd') for (const chunk of unzstd(bytes)) yield Buffer.from(chunk);
  else yield* codec === 'gzip' ? gunzipped(bytes) : decodedBySevenZip(bytes, codec, monitor);
}

/** Undefined for a file that is to stay as it is. */
async function peeled(
  file: Unpacked,
  packing: Packing,
  found: boolean,
  opening: Unpacking,
): Promise<Unpacked[] | undefined> {
  const { bytes, name } = file;
  const { settings, scratch, monitor } = opening;
  if (packing === 'rar') {
    if (found) return undefined;
    throw new InputError(
      `${bytes.name} is a RAR archive, which twinsift does not read.\nUnpack it, and pass what it holds.`,
    );
  }
  if (packing !== 'zip' && packing !== '7z' && packing !== 'tar') {
    const content = decoded(bytes, packing, monitor);
    const chunks = monitor.watch(withBoundaries(content, bytes.name, settings.maxRecordSize));
    return [{ ...file, bytes: await scratch.store(bytes.name, chunks), name: name.replace(CODEC_ENDING, '') }];
  }

  const namedZip = /\.zip$/i.test(name);
  if (packing === 'zip' && !namedZip && (found || /\.xls[xm]$/i.test(name))) return undefined;
  const archive = await (packing === 'zip' ? openZip(bytes, monitor) : openWithSevenZip(bytes, packing, monitor));
  const isMark = ({ name }: Member): boolean => WORKBOOK_MARK.test(name) || (!namedZip && PACKAGE_MARKS.includes(name));
  if (packing === 'zip' && archive.members.some(isMark)) return undefined;
  return membersOf(archive, file, opening);
}

export async function withoutLayers(file: Unpacked, { found, layers }: Place, opening: Unpacking): Promise<Unpacked[]> {
  const head = readBytes(file.bytes, 0, SIGNATURE_SIZE);
  const packing = packingOf(head);
  if (!packing && endsInSignature(file.name, head)) throw damaged(file.bytes.name, 'unexpected end of file');
  const inner = packing && (await peeled(file, packing, found, opening));
  if (!inner) return [layers.length > 0 ? { ...file, compression: layers.toReversed().join(' in ') } : file];
  if (layers.length === MAX_LAYERS)
    throw new InputError(
      `${file.bytes.name} is packed more than ${MAX_LAYERS} layers deep.\nUnpack the outer layers first.`,
    );

  const all: Unpacked[] = [];
  const place = { found: found || inner.length > 1, layers: [...layers, packing] };
  for (const each of inner) all.push(...(await withoutLayers(each, place, opening)));
  return all;
}
