import type { Input } from '../input/given.js';
import type { Findings } from '../local/search.js';
import { expandGroups, listGroups, type Grouping } from '../match/groups.js';
import type { Hooks } from '../monitor.js';
import { COMMON, GROUPING } from '../options/catalogue.js';
import type { Given } from '../options/settings.js';
import { createJob, type Job } from './job.js';
import { resultsOf, type Results, type Scores } from './results.js';
import { tableOf, type RowShape } from './rows.js';

const CATALOGUE = { ...COMMON, ...GROUPING };

export type GroupsOptions = Given<typeof CATALOGUE> & Hooks;

/** The scores are to the group's first record. */
export interface GroupMember extends Scores {
  /** The id of the group's first record. */
  group: string;
  id: string;
}

const SHAPE: RowShape = {
  ids: [
    ['group', 'a'],
    ['id', 'b'],
  ],
  shown: [['', 'b']],
};

/** @internal Reads and groups the records, and counts the groups for the summary. */
export async function findGroups(
  job: Job,
  link: 'direct' | 'connected',
): Promise<Grouping & Pick<Findings, 'partsOf'>> {
  await job.read();
  const { matches, originals, partsOf } = await job.search(link);
  const grouping = expandGroups(matches, originals, job.otherSide !== undefined);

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
  return { ...grouping, partsOf };
}

/** The members of every group of two or more, group after group, each group's first record first. */
export function groups(input: Input, options: GroupsOptions = {}): Results<GroupMember> {
  const [job, { link }] = createJob(CATALOGUE, input, options);
  return resultsOf(job, async () => {
    const grouping = await findGroups(job, link);
    return tableOf(job, SHAPE, listGroups(grouping), grouping.partsOf);
  });
}
