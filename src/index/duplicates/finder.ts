// Finds the first stored record that a new one is a near-duplicate of, as `dedup` would name it.
//
// A crowded bucket is listed once. Among copies its first few members will do. If none of those matches, its members go
// into an index of prefixes, which finds the few that can. A record that was replaced or removed stays a candidate of its old
// buckets, so each is scored as it is now, and a match has to share a band.

import { Status } from '../../kernel/codes.js';
import type { TermCounts } from '../../kernel/sets.js';
import { scorerOf } from '../../measures/index.js';
import { jaccard } from '../../measures/jaccard/index.js';
import { NearestRecords, type Hit } from '../../measures/nearest-records.js';
import { batchFeatures, type Analyser } from '../../segments/analyser.js';
import type { Texts } from '../../segments/texts.js';
import type { Entry } from '../../segments/block.js';
import { sequence } from '../../structures/arrays.js';
import type { Store } from '../store/store.js';
import type { Writer } from '../store/writer.js';
import { BitmapFilter } from './bitmap-filter.js';
import { CrowdIndex } from './crowd-index.js';
import { KEY_BYTES, RecentBuckets } from './recent-buckets.js';

const CROWDED = 16;
const FIRST_CANDIDATES = 4;
/** The members of crowds that are listed at most. Past that, buckets are read again. */
const MOST_LISTED = 1 << 24;
/** An index without bands has one bucket. */
const NO_BANDS = Uint32Array.of(0);

interface Crowd {
  /** Its lowest positions. */
  first: number[];
  /** Those that the prefix index may lack. */
  waiting: number[];
}

/** A record's features and keys. */
interface Sketched {
  texts: Texts;
  keys: Uint32Array;
  scope: number;
  terms?: TermCounts;
}

const bucketOf = (band: number, key: number): number => band * 2 ** 32 + key;

const ascending = (positions: number[]): number[] =>
  Array.from(Int32Array.from(positions).sort()).filter((position, i, all) => position !== all[i - 1]);

export class DuplicateFinder {
  readonly #shingles: Analyser;
  readonly #bitmaps: BitmapFilter;
  readonly #prefixes: CrowdIndex;
  readonly #crowds = new Map<number, Crowd>();
  #listed = 0;
  #writer!: Writer;
  /** Of the writer's present round. */
  #recent: { buckets: RecentBuckets; round: number } | undefined;
  /** The record that was looked for last. */
  #last: Sketched | undefined;

  /** It must hear of each record that is put from now on. */
  constructor(private readonly store: Store) {
    this.#shingles = store.analysers.shingles;
    this.#bitmaps = new BitmapFilter(store.analysers.parts);
    this.#prefixes = new CrowdIndex(store.settings.threshold);
  }

  startWrite(writer: Writer): void {
    [this.#writer, this.#recent, this.#last] = [writer, undefined, undefined];
  }

  /** The record at `self` does not count. */
  firstMatch(texts: Texts, self: number | undefined): { hit: Hit | undefined; scored: number } {
    const query = (this.#last = this.#sketch(texts));
    const nearest = new NearestRecords(1, self);
    if (!query) return { hit: undefined, scored: 0 };
    const [found, crowds] = this.#bucketsOf(query.keys);
    const lowest = ascending([...found, ...crowds.flatMap(({ first }) => first)]);
    if (lowest.length === 0) return { hit: undefined, scored: 0 };
    query.terms = this.#shingles.terms();
    const bitmap = this.#bitmaps.bitmapOf(query.terms);
    const first = lowest.slice(0, FIRST_CANDIDATES);
    let hit = this.#firstAmong(first, query, bitmap, nearest);
    if (hit) return { hit, scored: nearest.scored };

    for (const crowd of crowds) for (const position of this.#admit(crowd)) found.push(position);
    if (crowds.length > 0) this.#prefixes.gather(query.terms, query.scope, found);
    const rest = ascending(found).filter((position) => position > first.at(-1)!);
    for (let done = 0, count = FIRST_CANDIDATES; !hit && done < rest.length; done += count, count *= 8)
      hit = this.#firstAmong(rest.slice(done, done + count), query, bitmap, nearest);
    return { hit, scored: nearest.scored };
  }

  /** `isLooking` says whether this write will call `firstMatch` again. */
  notePut(position: number, texts: Texts, isLooking: boolean): void {
    this.#bitmaps.forget(position);
    this.#prefixes.forget(position);
    if (!isLooking && this.#crowds.size === 0) return;
    const record = this.#last?.texts === texts ? this.#last : this.#sketch(texts);
    if (!record) return;
    if (isLooking) {
      this.#recentBuckets().add(position, record.keys);
      this.#writer.indexer.heldBytes += KEY_BYTES * record.keys.length;
    }
    if (this.#crowds.size === 0) return;
    const crowds = Array.from(record.keys, (key, band) => this.#crowds.get(bucketOf(band, key)) ?? []).flat();
    if (crowds.length > 0 && record.terms && !this.#prefixes.isEmpty) this.#index(position, record.terms, record.scope);
    for (const crowd of crowds) {
      if (position < crowd.first.at(-1)! || crowd.first.length < FIRST_CANDIDATES)
        crowd.first = ascending([position, ...crowd.first]).slice(0, FIRST_CANDIDATES);
      if (!this.#prefixes.has(position)) crowd.waiting.push(position);
    }
  }

  get #memory(): number {
    return this.#writer.indexer.means.memory;
  }

  #sketch(texts: Texts): Sketched | undefined {
    const shingles = this.#shingles;
    if (shingles.read(texts) !== Status.Compared) return undefined;
    return { texts, keys: shingles.bandKeys() ?? NO_BANDS, scope: shingles.scope() ?? 0 };
  }

  #recentBuckets(): RecentBuckets {
    const round = this.#writer.rounds;
    if (this.#recent?.round !== round) this.#recent = { buckets: new RecentBuckets(), round };
    return this.#recent.buckets;
  }

  /** The members of the small buckets, and the crowded ones. */
  #bucketsOf(keys: Uint32Array): [members: number[], crowds: Crowd[]] {
    if (this.#listed > MOST_LISTED) {
      this.#crowds.clear();
      this.#listed = 0;
    }
    const [members, crowds]: [number[], Crowd[]] = [[], []];
    keys.forEach((key, band) => {
      let crowd = this.#crowds.size > 0 ? this.#crowds.get(bucketOf(band, key)) : undefined;
      if (!crowd) {
        const start = members.length;
        if (keys === NO_BANDS) for (const position of sequence(this.store.state.positions)) members.push(position);
        else {
          this.#writer.tables.gatherBucket(band, key, members);
          this.#recentBuckets().gather(band, key, members);
        }
        if (members.length - start < CROWDED) return;
        const waiting = ascending(members.splice(start));
        this.#crowds.set(bucketOf(band, key), (crowd = { first: waiting.slice(0, FIRST_CANDIDATES), waiting }));
        this.#listed += waiting.length;
      }
      crowds.push(crowd);
    });
    return [members, crowds];
  }

  /** Puts a crowd's members into the prefix index, and returns those for which there is no room. */
  #admit(crowd: Crowd): number[] {
    if (crowd.waiting.length === 0) return crowd.waiting;
    this.#listed -= crowd.waiting.length;
    crowd.waiting = crowd.waiting.filter((position) => {
      if (this.#prefixes.has(position)) return false;
      if (!this.#prefixes.hasRoom(this.#memory / 2)) return true;
      const [entry] = this.store.contents.records([position]);
      if (entry && this.#shingles.read(entry.texts) === Status.Compared)
        this.#index(position, this.#shingles.terms(), this.#shingles.scope() ?? 0);
      return false;
    });
    this.#listed += crowd.waiting.length;
    return crowd.waiting;
  }

  #index(position: number, terms: TermCounts, scope: number): void {
    if (this.#prefixes.hasRoom(this.#memory / 2)) this.#prefixes.add(position, terms, scope);
    if (this.#needsBitmap(position)) this.#bitmaps.add(position, terms);
  }

  #needsBitmap(position: number): boolean {
    return !this.#bitmaps.has(position) && !this.#bitmaps.isFull(batchFeatures(this.#memory));
  }

  #firstAmong(positions: number[], query: Sketched, bitmap: Int32Array, nearest: NearestRecords): Hit | undefined {
    const [shingles, { threshold }] = [this.#shingles, this.store.settings];
    const left = positions.filter((position) => this.#bitmaps.mayMatch(bitmap, position, threshold));
    if (left.length === 0) return undefined;
    const candidates = this.store.contents.records(left);
    for (const { records, sets } of shingles.batches([query], candidates, batchFeatures(this.#memory))) {
      const scorer = scorerOf(sets, { measure: jaccard.name, threshold });
      for (const [i, record] of records.entries()) {
        nearest.consider(scorer, 0, 1 + i, record.position);
        const [hit] = nearest.take();
        if (hit && this.#sharesBand(record, query)) return hit;
      }
      // Those that did not match are likely to come up again.
      for (const { position, texts } of records) {
        if (!this.#needsBitmap(position)) continue;
        shingles.read(texts);
        this.#bitmaps.add(position, shingles.terms());
      }
    }
    return undefined;
  }

  #sharesBand({ texts }: Entry, { keys }: Sketched): boolean {
    return this.#sketch(texts)!.keys.some((key, band) => key === keys[band]);
  }
}
