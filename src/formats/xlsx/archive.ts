// A workbook as a zip archive of parts that point to each other (ECMA-376, part 2).

import { posix } from 'node:path';
import { Readable } from 'node:stream';
import zlib from 'node:zlib';
import yauzl, { type Entry, type ZipFile } from 'yauzl';
import { InputError, TwinsiftError } from '../../errors.js';
import { chunksOf, type Bytes } from '../../runtime/bytes.js';
import { byteSize, printable } from '../../wording.js';
import { descendants, parseXml, TreeBuilder, type XmlElement, type XmlHandler } from './xml.js';

/** The limit for a part that is held as a tree, such as the styles. */
export const MAX_TREE_SIZE = 32 << 20;

class RangeReader extends yauzl.RandomAccessReader {
  constructor(readonly bytes: Bytes) {
    super();
  }

  override _readStreamForRange(start: number, end: number): Readable {
    return Readable.from(chunksOf(this.bytes, start, end), { objectMode: false });
  }
}

export interface Relation {
  id: string;
  /** The last word of its type, such as `worksheet`. */
  kind: string;
  part: string;
}

export function damaged(name: string, cause: unknown): unknown {
  if (cause instanceof TwinsiftError) return cause;
  const detail = printable(cause instanceof Error ? cause.message : String(cause)).split(/\.(?: |$)/)[0];
  return new InputError(
    `${name} is a damaged workbook, or was cut short (${detail}).\nGet the whole file, or open it in Excel and save it again.`,
    { cause },
  );
}

export function relationsPart(part: string): string {
  return posix.join(posix.dirname(part), '_rels', `${posix.basename(part)}.rels`);
}

/** Holds no descriptor between reads, and so needs no closing. The names of parts match in any letter case. */
export class Archive {
  readonly #zip: ZipFile;
  readonly #entries = new Map<string, Entry>();

  private constructor(
    readonly name: string,
    zip: ZipFile,
  ) {
    this.#zip = zip;
  }

  static async open(bytes: Bytes): Promise<Archive> {
    try {
      const zip = await yauzl.fromRandomAccessReaderPromise(new RangeReader(bytes), bytes.size, { autoClose: false });
      const archive = new Archive(bytes.name, zip);
      for await (const entry of zip.eachEntry()) {
        if (!entry.fileName.endsWith('/')) archive.#entries.set(entry.fileName.toLowerCase(), entry);
      }
      return archive;
    } catch (error) {
      throw damaged(bytes.name, error);
    }
  }

  get parts(): string[] {
    return [...this.#entries.values()].map(({ fileName }) => fileName);
  }

  has(part: string): boolean {
    return this.#entries.has(part.toLowerCase());
  }

  #entry(part: string): Entry {
    const entry = this.#entries.get(part.toLowerCase());
    if (!entry) throw damaged(this.name, `${part} is missing`);
    return entry;
  }

  /** The size that the archive declares, past which no part is read. */
  sizeWithin(part: string, limit: number): number {
    const size = this.#entry(part).uncompressedSize;
    if (size <= limit) return size;
    throw new InputError(
      `${this.name}: its part ${printable(part)} expands to ${byteSize(size)}, and the limit in memory is ${byteSize(limit)}.\nSave the sheet as CSV.`,
    );
  }

  async *read(part: string): AsyncGenerator<Buffer> {
    const entry = this.#entry(part);
    // Node has had it since 20.15.
    const crc32 = zlib.crc32 as typeof zlib.crc32 | undefined;
    let sum = 0;
    try {
      for await (const chunk of (await this.#zip.openReadStreamPromise(entry)) as AsyncIterable<Buffer>) {
        if (crc32) sum = crc32(chunk, sum);
        yield chunk;
      }
    } catch (error) {
      throw damaged(this.name, error);
    }
    if (crc32 && sum !== entry.crc32) throw damaged(this.name, `${part} fails its checksum`);
  }

  /** Yields after each chunk, so that the caller can pass on what the handler has gathered. */
  async *parse(part: string, handler: XmlHandler): AsyncGenerator<void> {
    try {
      yield* parseXml(this.read(part), handler);
    } catch (error) {
      throw damaged(this.name, error);
    }
  }

  async parseAll(part: string, handler: XmlHandler, signal?: AbortSignal): Promise<void> {
    const steps = this.parse(part, handler);
    while (!(await steps.next()).done) signal?.throwIfAborted();
  }

  async tree(part: string): Promise<XmlElement> {
    this.sizeWithin(part, MAX_TREE_SIZE);
    const builder = new TreeBuilder();
    await this.parseAll(part, builder);
    return builder.root;
  }

  async relations(part: string): Promise<Relation[]> {
    if (!this.has(relationsPart(part))) return [];
    return descendants(await this.tree(relationsPart(part)), 'Relationship')
      .filter(({ attributes }) => attributes.TargetMode !== 'External')
      .map(({ attributes: { Id, Type = '', Target = '' } }) => ({
        id: Id,
        kind: posix.basename(Type),
        part: posix.resolve('/', posix.dirname(part), Target.replaceAll('\\', '/')).slice(1),
      }));
  }
}
