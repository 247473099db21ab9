// Makes features from the texts that an index stores.
//
// A record's texts are one JSON object, which the kernel scans as it does any input. Its n-th text value goes under
// "t" + n, or under "h" + n if it is HTML.

import { Cell, Found, Markup, Status, Syntax } from '../../kernel/codes.js';
import type { Kernel } from '../../kernel/kernel.js';
import { kernelModule } from '../../kernel/load.js';
import type { Selection } from '../../formats/source.js';
import { createWorkbench, type Workbench } from '../../records/context.js';
import type { Banding } from '../../text/banding.js';
import type { FeatureSets } from '../../records/feature-sets.js';
import type { Analysis } from '../../text/analysis.js';
import { passagesOf, type Passage } from '../../text/inspect.js';
import { damaged } from './connection.js';

export type Texts = Buffer;

/** Escapes can make a stored record longer than it was in its input. */
const MAX_TEXTS_SIZE = 2 ** 30;

const keyOf = (index: number, markup: Markup): string => (markup === Markup.Html ? 'h' : 't') + index;

export function textsOf(text: string, markup: Markup): Texts {
  return Buffer.from(`{"${keyOf(0, markup)}":${JSON.stringify(text)}}`);
}

/** Those of the record that the kernel scanned last. */
export function scannedTexts(kernel: Kernel, { text }: Selection): Texts {
  const members: string[] = [];
  for (const { field, markup } of text) {
    const [kind, start, end] = kernel.words(kernel.call.fieldAddress(field), 3);
    if (kind === Cell.Absent) continue;
    const value = kernel.text(start, end);
    const json = kind === Cell.List ? value.replace(/[\r\n]/g, ' ') : JSON.stringify(value);
    members.push(`"${keyOf(members.length, markup)}":${json}`);
  }
  return Buffer.from(`{${members.join()}}`);
}

/**
 * A record's distinct terms in order of first occurrence, as 32-bit words: how many are of its first part, then the
 * two halves of each one's hash, and then each one's count.
 */
export type Terms = Int32Array;

/** Records with their features under one numbering. Their sets follow those of the queries. */
export interface Batch<Item> {
  records: Item[];
  sets: FeatureSets;
}

const BATCH_RECORDS = 1024;
/** Queries and records each have up to so many features in a batch. Together that is a quarter of a kernel's table. */
export const MAX_BATCH_FEATURES = 1 << 21;
/** A feature of the queries and one of the records: their text, table slots while the table doubles, and postings. */
const BYTES_PER_FEATURE = 500;

/** How many features a batch may have in so many bytes of memory. A writer's buffers are sized by it too. */
export function batchFeatures(memory: number): number {
  return Math.min(Math.max(Math.floor(memory / BYTES_PER_FEATURE), 1 << 14), MAX_BATCH_FEATURES);
}

export class Analyser {
  #width = 0;

  /** `name` is what messages call the index. */
  static async create(name: string, analysis: Analysis, banding: Banding | undefined, seed: number): Promise<Analyser> {
    const setup = { module: kernelModule(), analysis, banding, seed, maxRecordSize: MAX_TEXTS_SIZE };
    return new Analyser(name, await createWorkbench(setup));
  }

  private constructor(
    private readonly name: string,
    private readonly bench: Workbench,
  ) {}

  /** Gets ready for records with so many text values. */
  widen(width: number): void {
    if (width <= this.#width) return;
    this.#width = width;
    const text = Array.from({ length: 2 * width }, (_, field) => ({
      field,
      markup: field % 2 ? Markup.Html : Markup.None,
    }));
    const fields = text.map(({ field, markup }) => keyOf(field >> 1, markup));
    this.bench.reader.open(
      { bytes: { name: this.name, size: 0, memory: new Uint8Array() }, layout: { syntax: Syntax.JsonLines, start: 0 } },
      { fields, text, id: -1, show: [], where: [] },
    );
  }

  /** Makes a record's features, which `bandKeys`, `terms` and `passages` then refer to. */
  read(texts: Texts): Status {
    const { kernel } = this.bench;
    kernel.bytes(kernel.call.openWindow(texts.length, true), texts.length).set(texts);
    if (kernel.call.scanNext() !== Found.Record) throw damaged(this.name);
    return kernel.call.makeFeatures();
  }

  /** Undefined without a banding. */
  bandKeys(): Uint32Array | undefined {
    const { kernel, bands } = this.bench;
    return bands > 0 ? kernel.words(kernel.call.makeBandKeys(), bands).slice() : undefined;
  }

  terms(): Terms {
    const { kernel, parts } = this.bench;
    const { call } = kernel;
    call.clearVocabulary(true);
    const first = call.addSet(0);
    const count = parts > 1 ? call.addSet(1) : first;
    const terms = new Int32Array(1 + 3 * count);
    terms[0] = first;
    terms.set(kernel.words(call.vocabularyTerms() + 8, 2 * count), 1);
    terms.set(kernel.words(call.setCounts(), count), 1 + 2 * count);
    return terms;
  }

  passages(): Passage[] {
    return passagesOf(this.bench.kernel);
  }

  /** A batch ends with the record that brings it to `limit` features, or to four times as many bytes. */
  *batches<Item extends { texts: Texts }>(
    queries: readonly { texts: Texts }[],
    all: Iterable<Item>,
    limit: number,
  ): Generator<Batch<Item>> {
    const { kernel, parts } = this.bench;
    const { call } = kernel;
    const rest = all[Symbol.iterator]();
    for (let next = rest.next(); !next.done;) {
      const offsets = [0];
      const add = (texts: Texts): void => {
        this.read(texts);
        for (let part = 0; part < parts; part++) offsets.push(call.addSet(part));
      };
      call.clearVocabulary(false);
      for (const { texts } of queries) add(texts);
      const records: Item[] = [];
      const end = offsets.at(-1)! + limit;
      for (let bytes = 0; !next.done; next = rest.next()) {
        if (offsets.at(-1)! >= end || bytes >= 4 * limit || records.length === BATCH_RECORDS) break;
        records.push(next.value);
        add(next.value.texts);
        bytes += next.value.texts.length;
      }
      const items = kernel.copyOf(call.setMembers(), offsets.at(-1)!);
      yield { records, sets: { offsets: Int32Array.from(offsets), items, parts, vocabulary: call.vocabularySize() } };
    }
  }
}
