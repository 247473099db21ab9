import { listing } from '../engines/index.js';
import type { Input } from '../files/given.js';
import { GROUPS_OPTIONS, type Options } from '../options/lists.js';
import { planCall } from '../run/plan.js';
import type { Results, Scores } from '../run/results.js';

export type GroupsOptions = Options<typeof GROUPS_OPTIONS>;

/** The scores are to the record that `dedup` would keep: the group's first, or its preferred one. */
export interface GroupMember extends Scores {
  /** The id of that record. */
  group: string;
  id: string;
}

/** The members of every group of two or more, group after group, each with the record that stays first. */
export function groups(input: Input, options: GroupsOptions = {}): Results<GroupMember> {
  const planned = planCall(GROUPS_OPTIONS, input, options);
  return listing('groups', planned, (engine, run, parts) =>
    engine.groups(run, planned.plan, planned.settings.link, parts),
  );
}
