// The stages that each command takes, in order. stages/ has what they do.

import { partCountOf } from '../../kernel/features.js';
import { measureOf } from '../../measures/index.js';
import { columnRules, type Rule } from '../../preference/rules.js';
import { mergeSurveys, type ColumnSurvey } from '../../preference/survey.js';
import { locateWhole, type Locations } from '../../records/locations.js';
import { repeatedIdsWarning } from '../../records/repeated-ids.js';
import { hashLimit, type Sample } from '../../records/sample.js';
import { tellsLeaks, type TooShort } from '../../run/leaks.js';
import { assertUsable, unknownId } from '../../run/query.js';
import type { Goal, Link } from '../../structures/matches.js';
import { feedsOf, type Cluster, type Done, type Feed, type StageOptions } from './cluster.js';
import type { Delivered, RowDelivery } from './deliver.js';
import { sourceOf } from './shuffled-records.js';
import { needsIdsAlone, type Spec } from './spec.js';
import type { Repeats, StatusCounts } from './stages/counts.js';
import type { GroupCounts } from './stages/groups.js';
import type { SharedQuery } from './stages/nearest.js';
import { splittersOf, type KeySample } from './stages/sorted.js';
import type { Pairing } from './stages/vectors.js';
import type { JoinGoal } from './stages/verify.js';
import { Stream } from './wire.js';

export const sumOf = <Item>(items: readonly Item[], amount: (item: Item) => number | undefined): number =>
  items.reduce((sum, item) => sum + (amount(item) ?? 0), 0);

const sumEach = (lists: readonly (number[] | undefined)[], length: number): number[] =>
  Array.from({ length }, (_, i) => sumOf(lists, (list) => list?.[i]));

const FIRST_PASS: StageOptions = { reads: true, storesScan: true };

/** Equal ranges of positions, paired so that every two records meet in just one of about `partitions` tasks. */
function pairingsOf({ lasts, boundary, partitions }: Spec): Pairing[] {
  const total = lasts.at(-1)! + 1;
  const cut = (from: number, to: number, count: number): Pairing =>
    Array.from({ length: count }, (_, i) => [
      from + Math.floor(((to - from) * i) / count),
      from + Math.floor(((to - from) * (i + 1)) / count),
    ]);
  if (boundary !== undefined) {
    const count = Math.ceil(Math.sqrt(partitions));
    return cut(0, boundary, count).flatMap((one) => cut(boundary, total, count).map((other) => [one, other]));
  }
  // n ranges make n (n + 1) / 2 pairings.
  const ranges = cut(0, total, Math.ceil((Math.sqrt(8 * partitions + 1) - 1) / 2));
  return ranges.flatMap((one, i) => ranges.slice(i).map((other) => (one === other ? [one] : [one, other])));
}

export class Flows {
  /** How many records have each status. */
  statuses: number[] = [];
  scored = 0;
  /** Under a measure that holds the other side. */
  leaks: { leaked: Set<number> | undefined; tooShort: TooShort[] } | undefined;

  constructor(readonly cluster: Cluster) {}

  get #readsForRows(): StageOptions['reads'] {
    return needsIdsAlone(this.cluster.spec) ? 'ids' : true;
  }

  async sample(sample: Sample): Promise<void> {
    const { cluster } = this;
    const { spec } = cluster;
    let hashes = spec.requested.map(() => new Uint32Array());
    if ('count' in sample) {
      // Sampling hashes are uniform, so about twice the sample's size will do, unless few records are compared.
      const records = spec.lasts.at(-1)! + 1;
      const fewest = Math.min(spec.boundary ?? records, records - (spec.boundary ?? 0));
      for (let share = (2 * sample.count + 100) / fewest; ; share *= 16) {
        const { results } = await cluster.run('lowestHashes', { ...sample, below: share * 2 ** 32 }, { reads: true });
        hashes = hashes.map((_, side) => Uint32Array.from(results.flatMap((sides) => [...sides[side]])));
        if (share >= 1 || hashes.every(({ length }) => length > sample.count)) break;
      }
    }
    spec.hashLimits = hashes.map((side) => hashLimit(sample, side));
  }

  async survey(rules: readonly Rule[]): Promise<ColumnSurvey[]> {
    const columns = columnRules(rules);
    if (columns.length === 0) return [];
    const { results } = await this.cluster.run('surveyPreferred', { rules }, { reads: true });
    return columns.map(({ index }) => mergeSurveys(results.map((surveys) => surveys[index])));
  }

  async pairs(top: number | undefined, rows: RowDelivery): Promise<Done<Delivered>> {
    const { cluster } = this;
    const members = top === undefined ? Infinity : top + 1;
    const { lookup, vectors } = measureOf(cluster.spec.search.criteria);
    const [first, joined] = lookup
      ? [undefined, await this.#lookUp('pairs', top)]
      : vectors
        ? await this.#joinVectors(members, top)
        : await this.#joinCandidates(members, top);
    const feeds = feedsOf(joined, Stream.Edges, Stream.Classes);
    if (top === undefined) return cluster.run('writePairs', rows, { feeds, reads: this.#readsForRows });
    if (first) feeds.push([first, Stream.Classes]);
    return cluster.run('writePairs', { ...rows, top }, { feeds, partitions: 1 });
  }

  async buckets(rows: RowDelivery): Promise<Done<Delivered> & { buckets: number }> {
    const { cluster } = this;
    const sketched = await cluster.run('sketch', { unchecked: true }, FIRST_PASS);
    this.#noteCounts(sketched);
    const listed = await cluster.run('listBuckets', undefined, { feeds: feedsOf(sketched, Stream.Bands, Stream.Ids) });
    this.#warnOfRepeats(listed);
    const feeds = feedsOf(listed, Stream.Members);
    const described = await cluster.run('describeBuckets', undefined, { feeds, reads: this.#readsForRows });
    return {
      ...(await this.#writeSorted(described, described.results.flat(), rows)),
      buckets: sumOf(listed.results, ({ buckets }) => buckets),
    };
  }

  async groups(link: Link, rows: RowDelivery): Promise<Done<Delivered> & { grouped: GroupCounts[] }> {
    const feeds = await this.leaderEdges(link);
    const listed = await this.cluster.run('listGroups', undefined, { feeds, reads: true });
    const samples = listed.results.flatMap((result) => result.samples);
    return { ...(await this.#writeSorted(listed, samples, rows)), grouped: listed.results };
  }

  /** Finds the groups, and sends each member's leader to the partition that holds the member. */
  async leaderEdges(link: Link): Promise<Feed[]> {
    const { cluster } = this;
    const linked = await (measureOf(cluster.spec.search.criteria).lookup ? this.#lookUp(link) : this.#link(link));
    const feeds = feedsOf(linked, Stream.LeaderEdges);
    const introduced = await cluster.run('introduce', undefined, { feeds, reads: true });
    return feedsOf(introduced, Stream.LeaderEdges, Stream.Records, Stream.Leaders);
  }

  /** Sends each leader edge to the partition of its leader. */
  async #link(link: Link): Promise<Done> {
    const { cluster } = this;
    const { wanted } = await this.#candidates();
    let linked: Done = await this.#join(wanted, cluster.spec.boundary === undefined ? 'links' : 'direct', 0);
    if (cluster.spec.boundary === undefined) {
      let round: Done<boolean>;
      // The lowest position leads a connected group, unless another is preferred.
      const joinsAgain = link === 'direct' || cluster.spec.search.preference !== undefined;
      do linked = round = await cluster.run('connect', { joinsAgain }, { feeds: [[linked, Stream.Links]] });
      while (round.results.includes(true));
      // No match crosses components, so the local rule on each gives the local answer.
      if (joinsAgain) linked = await this.#join([linked, Stream.Wanted], link, 0);
    } else {
      linked = await cluster.run('chooseLeaders', undefined, { feeds: [[linked, Stream.LeaderEdges]] });
    }
    return linked;
  }

  /** Broadcasts the other side, and has each partition look its own records up. */
  async #lookUp(goal: Goal, top?: number): Promise<Done> {
    const { cluster } = this;
    const { results } = await cluster.run('gatherOtherSide', undefined, { reads: true });
    const blocks = results.flatMap((result) => result.blocks);
    const found = await cluster.run('lookUp', { blocks, goal, top }, { ...FIRST_PASS, keep: true });
    this.#noteCounts(found);
    this.#warnOfRepeats(await cluster.run('findRepeats', undefined, { feeds: [[found, Stream.Ids]] }));
    this.scored += sumOf(found.results, ({ scored }) => scored);
    const leaked = tellsLeaks(cluster.spec.search, top)
      ? new Set(found.results.flatMap((result) => result.leaked))
      : undefined;
    this.leaks = { leaked, tooShort: results.flatMap((result) => result.tooShort) };
    return found;
  }

  /** `wanted` is the id of a record, or else a text from outside. */
  async nearest(wanted: string | Locations, k: number, rows: RowDelivery): Promise<Done<Delivered>> {
    const { cluster } = this;
    const query: SharedQuery =
      typeof wanted === 'string' ? await this.#recordQuery(wanted) : { record: wanted, description: ['query'] };
    const counts = measureOf(cluster.spec.search.criteria).vectors && (await this.#frequencies(query.record));
    const ranked = await cluster.run(
      'rank',
      { query, k, partCounts: counts?.partCounts },
      { feeds: counts ? [counts.totals] : [], reads: true, keep: true },
    );
    this.scored += sumOf(ranked.results, ({ scored }) => scored);
    if (!counts) {
      this.#noteCounts(ranked);
      this.#warnOfRepeats(await cluster.run('findRepeats', undefined, { feeds: [[ranked, Stream.Ids]] }));
    }
    return cluster.run('writeRows', { ...rows, limit: k }, { feeds: [[ranked, Stream.Rows]], partitions: 1 });
  }

  async #recordQuery(id: string): Promise<SharedQuery> {
    const { results } = await this.cluster.run('findId', { id }, { reads: true });
    const found = results.find(({ record }) => record)?.record;
    const someIds = results.flatMap((result) => result.someIds);
    if (!found) throw unknownId('--query-id', id, someIds);
    const { position, file, bytes, description, status } = found;
    assertUsable(id, status);
    return { position, description, record: locateWhole(sourceOf(this.cluster.spec, file, bytes), 0) };
  }

  /** Both joins return their first stage, which sent the classes of copies, and their last. */
  async #joinCandidates(members: number, top: number | undefined): Promise<[Done, Done]> {
    const { sketched, wanted } = await this.#candidates(top);
    return [sketched, await this.#join(wanted, 'pairs', members, top)];
  }

  async #joinVectors(members: number, top: number | undefined): Promise<[Done, Done]> {
    const { cluster } = this;
    const { counted, totals, partCounts } = await this.#frequencies(undefined, top);
    const pairings = pairingsOf(cluster.spec);
    const sent = await cluster.run('sendVectors', { partCounts, pairings, members }, { feeds: [totals], reads: true });
    const feeds = feedsOf(sent, Stream.Records);
    const joined = await cluster.run('joinVectors', { pairings, top }, { feeds, partitions: pairings.length });
    this.scored += sumOf(joined.results, Number);
    return [counted, joined];
  }

  async #candidates(top?: number): Promise<{ sketched: Done; wanted: Feed }> {
    const { cluster } = this;
    const sketched = await cluster.run('sketch', { unchecked: false, top }, { ...FIRST_PASS, keep: top !== undefined });
    this.#noteCounts(sketched);
    const banded = await cluster.run('band', undefined, { feeds: feedsOf(sketched, Stream.Bands, Stream.Ids) });
    this.#warnOfRepeats(banded);
    return { sketched, wanted: [banded, Stream.Wanted] };
  }

  async #join(wanted: Feed, goal: JoinGoal, members: number, top?: number): Promise<Done<number>> {
    const fetched = await this.cluster.run('fetchRecords', { members }, { feeds: [wanted], reads: true });
    const joined = await this.cluster.run('joinRecords', { goal, top }, { feeds: [[fetched, Stream.Records]] });
    this.scored += sumOf(joined.results, Number);
    return joined;
  }

  async #frequencies(
    query: Locations | undefined,
    top?: number,
  ): Promise<{ counted: Done; totals: Feed; partCounts: number[] }> {
    const { cluster } = this;
    const counted = await cluster.run('countTerms', { query, top }, { ...FIRST_PASS, keep: top !== undefined });
    this.#noteCounts(counted);
    const totalled = await cluster.run('totalTerms', undefined, { feeds: feedsOf(counted, Stream.Terms, Stream.Ids) });
    this.#warnOfRepeats(totalled);
    const parts = partCountOf(cluster.spec.setup.analysis);
    const counts = counted.results.map(({ partCounts }) => partCounts);
    return { counted, totals: [totalled, Stream.Terms], partCounts: sumEach(counts, parts) };
  }

  async #writeSorted(listed: Done, samples: KeySample[], rows: RowDelivery): Promise<Done<Delivered>> {
    const { cluster } = this;
    const splitters = splittersOf(samples, cluster.spec.partitions);
    const routed = await cluster.run('routeRows', { splitters }, { feeds: [[listed, Stream.Rows]] });
    return cluster.run('writeRows', rows, { feeds: [[routed, Stream.Rows]] });
  }

  #noteCounts({ results }: Done<Partial<StatusCounts>>): void {
    const counts = results.map(({ statuses }) => statuses);
    this.statuses = sumEach(counts, counts[0]?.length ?? 0);
  }

  #warnOfRepeats({ results }: Done<Repeats>): void {
    const [first] = results.flatMap((repeats) => repeats.first ?? []).sort((a, b) => a.position - b.position);
    const repeats = sumOf(results, ({ count }) => count);
    if (first) this.cluster.monitor.warn(repeatedIdsWarning(repeats, first.id));
  }
}
