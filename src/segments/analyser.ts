// Makes features from the texts that an index stores.

import { Found, Markup, Syntax, type Status } from '../kernel/codes.js';
import type { FeatureSettings } from '../kernel/features.js';
import { Kernel, type TextRules } from '../kernel/kernel.js';
import { kernelModule } from '../kernel/load.js';
import type { Selection } from '../kernel/scanner.js';
import type { TermCounts } from '../kernel/sets.js';
import type { FeatureSets } from '../structures/feature-sets.js';
import { passagesOf } from '../text/inspect.js';
import type { Passage } from '../text/passage.js';
import { damaged } from './damage.js';
import { keyOf, withinKey, type Texts } from './texts.js';

/** Escapes can make a stored record longer than it was in its input. */
const MAX_TEXTS_SIZE = 2 ** 30;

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
  #kernel: Kernel | undefined;

  /** `name` is what messages call the index. Without `titleRepeats`, a title that was taken along is not read. */
  constructor(
    private readonly name: string,
    private readonly rules: TextRules,
    private readonly settings: FeatureSettings,
    private readonly within: readonly string[] = [],
    private readonly titleRepeats?: number,
  ) {}

  /** It is made when it is first needed, as most queries need only one analyser. */
  get kernel(): Kernel {
    if (!this.#kernel) this.#configure((this.#kernel = new Kernel(kernelModule(), this.rules, this.settings)));
    return this.#kernel;
  }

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
    if (this.#kernel) this.#configure(this.#kernel);
  }

  #configure({ scanner }: Kernel): void {
    scanner.configure({ syntax: Syntax.JsonLines }, MAX_TEXTS_SIZE, this.selection);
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
    withCounts = false,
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
      sets.open(0, { withCounts });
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
