import type { Input } from '../input/given.js';
import { expandGroups, listGroups, type Grouping } from '../match/copies.js';
import type { Hooks } from '../monitor.js';
import { COMMON, GROUPING } from '../options/catalogue.js';
import type { Given } from '../options/settings.js';
import { createJob, type Job } from './job.js';
import { resultsOf, type Results, type ShownColumns } from './results.js';
import { tableOf, type RowShape } from './rows.js';

const CATALOGUE = { ...COMMON, ...GROUPING };

export type GroupsOptions = Given<typeof CATALOGUE> & Hooks;

export interface GroupMember extends ShownColumns {
  /** The id of the group's first record. */
  group: string;
  id: string;
  /** The score to the group's first record. */
  similarity: number;
  distance?: number;
}

const SHAPE: RowShape = {
  ids: [
    ['group', 'a'],
    ['id', 'b'],
  ],
  shown: [['', 'b']],
};

/** @internal Reads and groups the records, and counts the groups for the summary. */
export async function findGroups(job: Job, link: 'direct' | 'connected'): Promise<Grouping> {
  await job.read();
  const { matches, originals } = await job.search(link);
  const grouping = expandGroups(matches, originals);

  const hasMembers = new Uint8Array(originals.length);
  let groups = 0;
  let members = 0;
  grouping.leaders.forEach((leader, position) => {
    if (leader === position) return;
    members++;
    groups += 1 - hasMembers[leader];
    hasMembers[leader] = 1;
  });
  Object.assign(job.summary, { groups, grouped: groups + members });
  return grouping;
}

/** The members of every group of two or more, group after group, each group's first record first. */
export function groups(input: Input, options: GroupsOptions = {}): Results<GroupMember> {
  const [job, { link }] = createJob(CATALOGUE, input, options);
  return resultsOf(job, async () => tableOf(job, SHAPE, listGroups(await findGroups(job, link))));
}
