// The engines. Each is loaded only when it is to run.

import { UsageError } from '../errors.js';
import type { Table } from '../formats/table.js';
import type { Plan } from '../run/plan.js';
import { resultsOf, type Parts, type Results } from '../run/results.js';
import type { Call, Run } from '../run/run.js';
import type { Engine } from './engine.js';
import { local, localRefuses } from './local/index.js';
import { sparkRefuses } from './spark/refusals.js';

export { SPARK_COMMANDS } from './spark/refusals.js';

interface Entry {
  /** Why it cannot run this plan, and the way out. `command` is as the user would name it. */
  refuses(command: string, plan: Pick<Plan, 'search' | 'resources'>): string | undefined;
  load(): Promise<Engine>;
}

const ENGINES: Record<Plan['resources']['engine'], Entry> = {
  local: { refuses: localRefuses, load: () => Promise.resolve(local) },
  spark: { refuses: sparkRefuses, load: async () => (await import('./spark/index.js')).spark },
};

/** Refuses at once what the plan's engine cannot do. Returns what loads it. */
export function engineFor(command: string, plan: Pick<Plan, 'search' | 'resources'>): () => Promise<Engine> {
  const { refuses, load } = ENGINES[plan.resources.engine];
  const refusal = refuses(command, plan);
  if (refusal) throw new UsageError(refusal);
  return load;
}

/** The results of a command that has its engine list rows. */
export function listing<Row>(
  command: string,
  { plan, call }: { plan: Plan; call: Call },
  rows: (engine: Engine, run: Run, parts?: Parts) => Promise<Table | undefined>,
): Results<Row> {
  const load = engineFor(command, plan);
  return resultsOf(call, {
    claim: async (...place) => (await load()).claim?.(...place),
    rows: async (run, parts) => rows(await load(), run, parts),
  });
}
