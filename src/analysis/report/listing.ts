// Chooses the groups and records that fit in a report.

import type { TableCell } from '../../formats/table.js';
import { describer } from '../../output/describe.js';
import { chainCopies, NONE } from '../../pipeline/collapse.js';
import type { Leaders } from '../../pipeline/group.js';
import type { Findings } from '../../pipeline/verify.js';
import type { ScannedInput } from '../../run/read.js';
import { passagesOf } from '../../text/inspect.js';
import type { Passage } from '../../text/passage.js';
import type { Listing, ReportGroup, ReportRecord, ReportText } from './data.js';
import { embeddedSize } from './document.js';
import type { GroupsBySize } from './tally.js';

const MAX_TEXT = 20_000;
const MAX_PASSAGES = 1000;
const MAX_VALUE = 1000;
/** Beyond this, searching the page would lag. */
const MAX_RECORDS = 50_000;
/** Each group gets this many records before any gets more, so that one huge group does not crowd out the rest. */
const FIRST_SHARE = 25;

export interface FullRecord extends Omit<ReportRecord, 'text'> {
  passages: Passage[];
}

/** Some records of the group with this rank by size. */
export interface Share {
  rank: number;
  positions: number[];
}

/** Reads some records of one group. */
export type GroupReader = (leader: number, positions: number[]) => AsyncIterable<FullRecord>;

export function groupReader(records: ScannedInput, grouping: Leaders, partsOf: Findings['partsOf']): GroupReader {
  const { collection, pool, plan } = records;
  const describe = describer(records, records.shown);
  return async function* (leader, positions) {
    const b = Int32Array.from(positions);
    const scores = Float64Array.from(positions, (position) => grouping.scoreOf(position));
    const parts = plan.analysis.code === 'separate' ? partsOf({ a: b.map(() => leader), b, scores }) : undefined;
    for (const [i, position] of positions.entries()) {
      const shown = describe(position).slice(1);
      // The passages are those of the record last read, and with no columns to show none was read.
      if (shown.length === 0) collection.scan(pool.context.reader, position);
      yield {
        id: collection.id(position),
        passages: passagesOf(pool.context.kernel),
        score: scores[i],
        parts: parts && Array.from(parts.subarray(2 * i, 2 * i + 2), (part) => (Number.isNaN(part) ? null : part)),
        shown: shown.length > 0 ? shown : undefined,
      };
      await pool.monitor.yieldToEventLoop();
    }
  };
}

/** Never ends in half a character. The copy lets go of the long text, which a slice would hold on to. */
export function clipped(text: string, length: number): string {
  return text.length <= length ? text : structuredClone(`${text.slice(0, length).replace(/[\ud800-\udbff]$/, '')}…`);
}

function shortText(whole: Passage[]): ReportText {
  const passages: Passage[] = [];
  let room = MAX_TEXT;
  for (const { text, isCode } of whole) {
    passages.push({ text: clipped(text, room), isCode });
    room -= text.length;
    if (room < 0 || passages.length > MAX_PASSAGES) return { passages, cut: true };
  }
  return { passages };
}

class ListingBuilder {
  readonly listing: Listing = { groups: [], texts: [], shortened: 0 };
  readonly #indexes = new Map<string, number>();
  #records = 0;

  constructor(private room: number) {}

  /** Returns false, and adds nothing, if it does not fit. */
  add(group: ReportGroup, { passages, id, shown, ...scores }: FullRecord): boolean {
    const { texts } = this.listing;
    const text = shortText(passages);
    const key = JSON.stringify(text);
    const short = (cell: TableCell): TableCell => (typeof cell === 'string' ? clipped(cell, MAX_VALUE) : cell);
    const index = this.#indexes.get(key) ?? texts.length;
    const record = { id: clipped(id, MAX_VALUE), text: index, ...scores, shown: shown?.map(short) };
    const isNew = index === texts.length;
    const size = embeddedSize([record, isNew ? text : [], group.records.length === 0 ? group : []]);
    if (size > this.room || this.#records === MAX_RECORDS) return false;

    this.room -= size;
    this.#records++;
    this.#indexes.set(key, index);
    if (isNew) texts.push(text);
    group.records.push(record);
    if (text.cut || record.id !== id || record.shown?.some((cell, i) => cell !== shown![i])) this.listing.shortened++;
    return true;
  }
}

/** The records to list, in the order in which they get room: a share of each group by rank, round after round. */
export function sharesOf(grouping: Leaders, { leaders }: GroupsBySize): Share[] {
  const following = chainCopies(new Int32Array(grouping.count).map((_, position) => grouping.leaderOf(position)));
  /** For each group, its first record that is in no share yet. */
  const next = leaders.slice(0, MAX_RECORDS);
  const shares: Share[] = [];
  let count = 0;
  for (let open = [...next.keys()]; open.length > 0; open = open.filter((rank) => next[rank] !== NONE)) {
    for (const rank of open) {
      const positions: number[] = [];
      for (; next[rank] !== NONE && positions.length < FIRST_SHARE; next[rank] = following[next[rank]])
        positions.push(next[rank]);
      shares.push({ rank, positions });
      if ((count += positions.length) > MAX_RECORDS) return shares;
    }
  }
  return shares;
}

/** The largest groups, in at most `room` bytes. */
export async function listGroups(
  shares: readonly Share[],
  { leaders, sizes }: GroupsBySize,
  read: GroupReader,
  room: number,
): Promise<Listing> {
  const builder = new ListingBuilder(room);
  const { listing } = builder;
  for (const { rank, positions } of shares) {
    const group = (listing.groups[rank] ??= { size: sizes[rank], records: [] });
    for await (const record of read(leaders[rank], positions))
      if (!builder.add(group, record))
        return { ...listing, groups: listing.groups.filter(({ records }) => records.length > 1) };
  }
  return listing;
}
