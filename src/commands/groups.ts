import type { Input } from '../files/given.js';
import { findGroups, type Findings } from '../pipeline/pairs.js';
import type { Grouping } from '../pipeline/group.js';
import type { Link } from '../join/join.js';
import type { Hooks } from '../runtime/monitor.js';
import { COMMON, GROUPING } from '../options/catalogue.js';
import type { Given } from '../options/settings.js';
import type { RowShape } from '../output/match-rows.js';
import { assertRunsOnSpark } from '../engines/engine.js';
import { createJob, type Job } from '../run/run.js';
import { resultsOf, type Results, type Scores } from '../run/results.js';
import { tableOf } from '../run/rows.js';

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
export async function groupRecords(job: Job, link: Link): Promise<Findings & { grouping: Grouping }> {
  await job.read({ searchFollows: true });
  const findings = await job.search(findGroups(job.pool, job.collection, job.plan, link));
  const { groups, members } = findings.grouping.tally();
  Object.assign(job.summary, { groups, grouped: groups + members });
  return findings;
}

/** The members of every group of two or more, group after group, each group's first record first. */
export function groups(input: Input, options: GroupsOptions = {}): Results<GroupMember> {
  const [job, { link }] = createJob(CATALOGUE, input, options);
  assertRunsOnSpark(job);
  return resultsOf(
    job,
    async () => {
      const { grouping, partsOf } = await groupRecords(job, link);
      job.pool.dismiss();
      return tableOf(job, SHAPE, grouping.list(), partsOf);
    },
    (spark, delivery) => spark.list(SHAPE, delivery, (rows) => spark.flows.groups(link, rows)),
  );
}
