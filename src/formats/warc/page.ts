// The text of a record, as a browser would get it: without HTTP's header and codings, and in its declared charset.

import { isUtf8 } from 'node:buffer';
import { brotliDecompressSync, constants, gunzipSync, inflateRawSync, inflateSync } from 'node:zlib';
import { Decompress } from 'fzstd';
import iconv from 'iconv-lite';
import { errorCode } from '../../errors.js';
import { byteOrderMark, isBinary } from '../../files/encoding/marks.js';
import { LF } from '../../runtime/bytes.js';
import { parseHeader, type Fields, type WarcRecord } from './records.js';

/** Why a record that has a payload is not compared. */
export type Obstacle = 'not text' | 'not a whole page' | 'undecodable' | 'too large';

export interface Page {
  /** In UTF-8. */
  text: Buffer;
  mime: string;
}

const TEXT_TYPE = /^text\/|[/+](xml|json|javascript)$/;
const HTTP_HEADER = 1 << 18;
const DECLARATION = /<meta\s[^>]*?charset\s*=\s*["']?\s*([\w.:-]+)|^<\?xml\s[^>]*?encoding\s*=\s*["']([\w.:-]+)/i;

/** Crawlers often undo a coding and leave its header, so a body that does not start with a chunk stays as it is. */
export function withoutChunks(body: Buffer): Buffer {
  const chunks: Buffer[] = [];
  for (let at = 0; at < body.length;) {
    const line = /^(?:\r?\n)?([\da-f]{1,16})[ \t]*(?:;.*)?\r?\n/i.exec(body.toString('latin1', at, at + 256));
    if (!line && at === 0) return body;
    // A capture may be cut off within a chunk's first line.
    if (!line && !body.includes(LF, at + 2)) break;
    if (!line) throw new Error('a chunk has no size');
    const size = parseInt(line[1], 16);
    if (size === 0) break;
    at += line[0].length;
    chunks.push(body.subarray(at, (at += size)));
  }
  return Buffer.concat(chunks);
}

function unzstd(body: Buffer, limit: number): Buffer {
  const blocks: Uint8Array[] = [];
  let size = 0;
  new Decompress((block) => {
    if ((size += block.length) > limit) throw Object.assign(new Error(), { code: 'ERR_BUFFER_TOO_LARGE' });
    blocks.push(block);
  }).push(body, true);
  return Buffer.concat(blocks);
}

function withoutCoding(body: Buffer, coding: string, limit: number): Buffer {
  // Flushing gives what there is of a capture that was cut off.
  const options = { maxOutputLength: limit, finishFlush: constants.Z_SYNC_FLUSH };
  const magic = body.toString('hex', 0, 4);
  switch (coding) {
    case 'chunked':
      return withoutChunks(body);
    case 'gzip':
    case 'x-gzip':
      return magic.startsWith('1f8b') ? gunzipSync(body, options) : body;
    case 'zstd':
      return magic === '28b52ffd' ? unzstd(body, limit) : body;
    case 'deflate':
      // Servers send it both with zlib's header and without.
      return (/^.8/.test(magic) && body.readUInt16BE() % 31 === 0 ? inflateSync : inflateRawSync)(body, options);
    case 'br':
      return brotliDecompressSync(body, { maxOutputLength: limit });
    default:
      return body;
  }
}

function encodingOf(label: string | undefined): string | undefined {
  try {
    return label && new TextDecoder(label).encoding;
  } catch {
    return label && iconv.encodingExists(label) ? label : undefined;
  }
}

/** In the order of the HTML standard: a byte-order mark, the header, the page's own word, and then the default. */
function inUtf8(body: Buffer, contentType: string, mime: string): Buffer {
  const declared = (): string | undefined => {
    const match = /html|xml/.test(mime) ? DECLARATION.exec(body.toString('latin1', 0, 1 << 12)) : null;
    // A declaration that could be read as ASCII is not in UTF-16, whatever it says.
    return encodingOf(match?.[1] ?? match?.[2])?.replace(/^utf-16.*/, 'utf-8');
  };
  const isSound = isUtf8(body);
  const encoding =
    byteOrderMark(body)?.encoding ??
    encodingOf(/charset\s*=\s*["']?([\w.:-]+)/i.exec(contentType)?.[1]) ??
    declared() ??
    (isSound ? 'utf-8' : 'windows-1252');
  if (encoding === 'utf-8' && isSound) return body;
  const decoder = iconv.encodingExists(encoding) ? undefined : new TextDecoder(encoding);
  return Buffer.from(decoder ? decoder.decode(body) : iconv.decode(body, encoding));
}

/** In the order in which they are undone. */
const codingsOf = (http: Fields): string[] =>
  ['content-encoding', 'transfer-encoding']
    .flatMap(
      (name) =>
        http
          .get(name)
          ?.toLowerCase()
          .match(/[\w-]+/g) ?? [],
    )
    .reverse();

/** For a response, a resource or a conversion. `limit` is the most bytes that a page may have. */
export function pageOf({ fields, length, read }: WarcRecord, limit: number): Page | Obstacle {
  if (fields.has('warc-segment-number')) return 'not a whole page';
  const blockType = fields.get('content-type') ?? '';
  const isResponse = fields.get('warc-type')?.toLowerCase() === 'response';
  let http: ReturnType<typeof parseHeader>;
  if (isResponse || /^application\/http/i.test(blockType)) {
    const head = read(HTTP_HEADER);
    const status = /^HTTP\/[\d.]+ +(\d+)/.exec(head.toString('latin1', 0, 32))?.[1];
    if (!status) return 'not text';
    // Redirects and errors have the same few bodies, and what they say is in their headers.
    if (!status.startsWith('2') || status === '206') return 'not a whole page';
    http = parseHeader(head);
    if (!http) return 'undecodable';
  }
  const contentType = (http?.fields ?? fields).get('content-type') ?? fields.get('warc-identified-payload-type') ?? '';
  const mime = contentType.split(';')[0].trim().toLowerCase();
  if (mime && !TEXT_TYPE.test(mime)) return 'not text';
  if (length - (http?.length ?? 0) > limit) return 'too large';
  try {
    let body = read(length).subarray(http?.length);
    if (http && body.length > 0) for (const coding of codingsOf(http.fields)) body = withoutCoding(body, coding, limit);
    if (!/utf-?16/i.test(contentType) && isBinary(body.subarray(0, 1 << 12))) return 'not text';
    return { text: inUtf8(body, contentType, mime || 'text/html'), mime };
  } catch (error) {
    if (error instanceof Error && error.cause) throw error;
    return errorCode(error) === 'ERR_BUFFER_TOO_LARGE' ? 'too large' : 'undecodable';
  }
}
