// Makes features from the texts that an index stores.
//
// A record's texts are one JSON object, which the kernel scans as it does any input. Its n-th text value goes under
// "t" + n, or under "h" + n if it is HTML. Nested text is stored as the string that it gave, and ready tokens as a list.
// A title that was taken along for embeddings has "a" in place of n, or "r" if its words are repeated.
// Its value in the n-th column of `--within` goes under "w" + n.

import { Found, Markup, Syntax, type Status } from '../../kernel/codes.js';
import type { FeatureSettings } from '../../kernel/features.js';
import { Kernel } from '../../kernel/kernel.js';
import { kernelModule } from '../../kernel/load.js';
import type { Scanner, Selection } from '../../kernel/scanner.js';
import type { TermCounts } from '../../kernel/sets.js';
import type { FeatureSets } from '../../structures/feature-sets.js';
import { passagesOf } from '../../text/inspect.js';
import type { Passage } from '../../text/passage.js';
import { loadTextRules } from '../../text/rules.js';
import { damaged, parsed } from './connection.js';

export type Texts = Buffer;

/** Escapes can make a stored record longer than it was in its input. */
const MAX_TEXTS_SIZE = 2 ** 30;

const keyOf = (index: number | 'a' | 'r', markup: Markup): string => (markup === Markup.Html ? 'h' : 't') + index;

const withinKey = (index: number): string => `w${index}`;

const withinMembers = (values: readonly (string | undefined)[]): string[] =>
  values.flatMap((value, i) => (value ? `"${withinKey(i)}":${JSON.stringify(value)}` : []));

export function textsOf(text: string, markup: Markup, within: readonly string[]): Texts {
  return Buffer.from(`{${[`"${keyOf(0, markup)}":${JSON.stringify(text)}`, ...withinMembers(within)].join()}}`);
}

/** A record's text values, and its value in each of these columns. `name` is what messages call the index. */
export function valuesOf(
  texts: Texts,
  name: string,
  columns: readonly string[],
): { values: (string | string[])[]; within: Record<string, string> } {
  const members = parsed<Record<string, string | string[]>>(texts, name);
  const keys = columns.map((_, i) => withinKey(i));
  return {
    values: Object.entries(members).flatMap(([key, value]) => (keys.includes(key) ? [] : [value])),
    within: Object.fromEntries(columns.map((column, i) => [column, String(members[keys[i]] ?? '')])),
  };
}

/** The texts of the record that the kernel scanned last. */
export function scannedTexts(scanner: Scanner, { text, within = [] }: Selection): Texts {
  const members: string[] = [];
  let count = 0;
  for (const { field, markup, along, repeats } of text) {
    const value = scanner.value(field);
    if (value === undefined) continue;
    const json = scanner.isList(field) ? value.replace(/[\r\n]/g, ' ') : JSON.stringify(value);
    members.push(`"${keyOf(!along ? count++ : repeats ? 'r' : 'a', markup)}":${json}`);
  }
  members.push(...withinMembers(within.map((field) => scanner.value(field))));
  return Buffer.from(`{${members.join()}}`);
}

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
  /** The columns of stored texts. */
  selection!: Selection;
  #width = 0;

  /** `name` is what messages call the index. Without `titleRepeats`, a title that was taken along is not read. */
  static async create(
    name: string,
    settings: FeatureSettings,
    within: readonly string[] = [],
    titleRepeats?: number,
  ): Promise<Analyser> {
    const rules = await loadTextRules(settings.analysis);
    return new Analyser(name, new Kernel(kernelModule(), rules, settings), within, titleRepeats);
  }

  private constructor(
    private readonly name: string,
    readonly kernel: Kernel,
    private readonly within: readonly string[],
    private readonly titleRepeats: number | undefined,
  ) {}

  /** Gets ready for records with so many text values. */
  widen(width: number): void {
    if (width <= this.#width) return;
    this.#width = width;
    const { titleRepeats: repeats } = this;
    const places = [...(repeats ? (['r', 'a'] as const) : []), ...Array(width).keys()];
    const fields: string[] = [];
    const text = places.flatMap((place) =>
      [Markup.None, Markup.Html].map((markup) => ({
        field: fields.push(keyOf(place, markup)) - 1,
        markup,
        ...(place === 'r' && { repeats: repeats! }),
      })),
    );
    const within = this.within.map((_, i) => fields.push(withinKey(i)) - 1);
    this.selection = { fields, text, id: -1, show: [], where: [], within };
    this.kernel.scanner.configure({ syntax: Syntax.JsonLines }, MAX_TEXTS_SIZE, this.selection);
  }

  scan(texts: Texts): void {
    const { scanner } = this.kernel;
    scanner.openWindow(texts.length, true).set(texts);
    if (scanner.next() !== Found.Record) throw damaged(this.name);
  }

  /** Makes a record's features, which `bandKeys`, `terms`, `scope` and `passages` then refer to. */
  read(texts: Texts): Status {
    this.scan(texts);
    return this.kernel.features.make();
  }

  /** Undefined without a banding. */
  bandKeys(): Uint32Array | undefined {
    const { features } = this.kernel;
    return features.bands > 0 ? features.bandKeys().keys.slice() : undefined;
  }

  terms(): TermCounts {
    return this.kernel.sets.termCounts();
  }

  /** Undefined without `--within`. */
  scope(): number | undefined {
    return this.kernel.features.scope;
  }

  passages(): Passage[] {
    return passagesOf(this.kernel);
  }

  /** A batch ends with the record that brings it to `limit` features, or to four times as many bytes. */
  *batches<Item extends { texts: Texts }>(
    queries: readonly { texts: Texts }[],
    all: Iterable<Item>,
    limit: number,
  ): Generator<Batch<Item>> {
    const { sets, features } = this.kernel;
    const rest = all[Symbol.iterator]();
    for (let next = rest.next(); !next.done;) {
      const offsets = [0];
      const scopes: number[] = [];
      const add = (texts: Texts): void => {
        this.read(texts);
        if (this.within.length > 0) scopes.push(this.scope()!);
        for (let part = 0; part < features.parts; part++) offsets.push(sets.addPart(part));
      };
      sets.open(0);
      for (const { texts } of queries) add(texts);
      const records: Item[] = [];
      const end = offsets.at(-1)! + limit;
      for (let bytes = 0; !next.done; next = rest.next()) {
        if (offsets.at(-1)! >= end || bytes >= 4 * limit || records.length === BATCH_RECORDS) break;
        records.push(next.value);
        add(next.value.texts);
        bytes += next.value.texts.length;
      }
      const scoped = scopes.length > 0 && { scopes: Float64Array.from(scopes) };
      yield { records, sets: { ...sets.setsUpTo(Int32Array.from(offsets)), ...scoped } };
    }
  }
}
