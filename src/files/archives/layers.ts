// Takes the layers off a packed file one by one, each into temporary storage.

import { InputError } from '../../errors.js';
import { readBytes, type Bytes } from '../../runtime/bytes.js';
import type { Monitor } from '../../runtime/monitor.js';
import type { Scratch } from '../../runtime/scratch.js';
import { printable } from '../../wording.js';
import { chooseMembers, damaged, encrypted, type Archive, type Member } from './archive.js';
import { gunzipped } from './deflate.js';
import { withBoundaries } from './expansion.js';
import { decodedBySevenZip, openWithSevenZip } from './seven-zip.js';
import { endsInSignature, packingOf, SIGNATURE_SIZE, type Packing } from './signatures.js';
import { openZip } from './zip.js';

/** As many as a .tar.gz of .jsonl.zst shards has. A file can be made to unpack to itself. */
const MAX_LAYERS = 3;
const CODEC_ENDING = /\.(gz|gzip|zstd?|bz2|xz)$/i;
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

async function* membersOf(archive: Archive, file: Unpacked, opening: Unpacking): AsyncGenerator<Unpacked> {
  const { settings, scratch, monitor } = opening;
  const outer = file.bytes.name;
  const chosen = await chooseMembers(archive, outer, settings.member, file.member !== undefined);
  if (chosen.some((member) => member.encrypted)) throw encrypted(outer);
  const several = chosen.length > 1;
  if (!several && archive.members.length > 1) monitor.note(`took ${printable(chosen[0].name)} from ${outer}.`);

  for (const [index, content] of archive.read(chosen).entries()) {
    // The name may become a path under dedup's folder, which it must not leave.
    const steps = chosen[index].name.split(/[/\\]/).filter((step) => !/^\.{0,2}$/.test(step));
    const member = steps.join('/') || 'member';
    const name = several ? `${outer}/${printable(member)}` : outer;
    const chunks = monitor.watch(withBoundaries(content, name, settings.maxRecordSize), chosen[index].size);
    const shard = several || file.member?.shard === true;
    yield { bytes: await scratch.store(name, chunks), name: member, member: { path: member, shard } };
  }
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
    const content = packing === 'gzip' ? gunzipped(bytes) : decodedBySevenZip(bytes, packing, monitor);
    const chunks = monitor.watch(withBoundaries(content, bytes.name, settings.maxRecordSize));
    return [{ ...file, bytes: await scratch.store(bytes.name, chunks), name: name.replace(CODEC_ENDING, '') }];
  }

  const namedZip = /\.zip$/i.test(name);
  if (packing === 'zip' && !namedZip && (found || /\.xls[xm]$/i.test(name))) return undefined;
  const archive = await (packing === 'zip' ? openZip(bytes, monitor) : openWithSevenZip(bytes, packing, monitor));
  const isMark = ({ name }: Member): boolean => WORKBOOK_MARK.test(name) || (!namedZip && PACKAGE_MARKS.includes(name));
  if (packing === 'zip' && archive.members.some(isMark)) return undefined;
  // All members are stored before any is opened, so that a failure leaves no decoder waiting.
  const members: Unpacked[] = [];
  for await (const member of membersOf(archive, file, opening)) members.push(member);
  return members;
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
