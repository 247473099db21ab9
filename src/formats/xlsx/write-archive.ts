// Writes a workbook's XML, and zips its parts as they come.

import { Readable, type PassThrough } from 'node:stream';
import { finished } from 'node:stream/promises';
import { ZipFile } from 'yazl';
import { blocksOf, type Chunks } from '../../files/compress.js';
import type { XmlElement, XmlTag } from './xml.js';

export type Part = [name: string, content: Chunks];

export const DECLARATION = '<?xml version="1.0" encoding="UTF-8" standalone="yes"?>\n';

/** Deflate is fed blocks of one size, so that its output cannot depend on how the rows were batched. */
const BLOCK_SIZE = 1 << 16;
/** Zip keeps local time, so this date gives the same bytes in every zone. */
const ENTRY_OPTIONS = { mtime: new Date(2000, 0, 1), forceDosTimestamp: true };
const ENTITIES: Record<string, string> = { '&': '&amp;', '<': '&lt;', '>': '&gt;', '"': '&quot;' };

const entity = (character: string): string => ENTITIES[character] ?? `&#${character.charCodeAt(0)};`;

export const escapeXml = (text: string): string => text.replace(/[&<>\r]/g, entity);

export function startTag({ name, attributes }: XmlTag): string {
  let tag = `<${name}`;
  for (const key in attributes) tag += ` ${key}="${attributes[key].replace(/[&<>"\t\r\n]/g, entity)}"`;
  return `${tag}>`;
}

export function serialize(node: XmlElement | string): string {
  if (typeof node === 'string') return escapeXml(node);
  return `${startTag(node)}${node.children.map(serialize).join('')}</${node.name}>`;
}

/** Asks for a part only when the one before is written. */
export async function* zipped(parts: AsyncIterable<Part>): AsyncGenerator<Uint8Array> {
  const zip = new ZipFile();
  const output = zip.outputStream as PassThrough;
  let source: Readable | undefined;
  const fill = async (): Promise<void> => {
    for await (const [name, content] of parts) {
      if (output.destroyed) return;
      source = Readable.from(blocksOf(content, BLOCK_SIZE), { objectMode: false });
      zip.addReadStream(source, name, ENTRY_OPTIONS);
      await finished(source);
    }
    zip.end();
  };
  zip.on('error', (error: Error) => output.destroy(error));
  fill().catch((error: Error) => output.destroy(error));
  try {
    yield* output;
  } finally {
    source?.destroy();
  }
}
