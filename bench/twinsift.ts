import type { Job } from './job.js';
import { CLI } from './paths.js';

/** A call of the built command line, such as `twinsift('groups --link connected', path)`. */
export function twinsift(call: string, corpus: string, output = 'kept.csv'): Job {
  const [command, ...options] = call.split(' ');
  const job = { name: `twinsift ${call}`, command: [process.execPath, CLI, command, corpus, ...options, '--quiet'] };
  if (command !== 'dedup' && command !== 'trim') return job;
  const resultFile = 'removed.csv';
  return { ...job, command: [...job.command, '-o', output, '--removed', resultFile], resultFile };
}
