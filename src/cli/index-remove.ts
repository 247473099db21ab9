import { Index } from '../index.js';
import { WAITING } from '../options/catalogue.js';
import type { Given } from '../options/settings.js';
import type { Hooks } from '../runtime/monitor.js';
import { counted, listed, quoted } from '../wording.js';
import type { Definition } from './command.js';

const MOST_LISTED = 10;

export const indexRemoveCommand: Definition<Given<typeof WAITING> & Hooks> = {
  name: 'index remove',
  summary: 'take records out of an index',
  description: 'Removes the records with these ids. An id that the index lacks gives a warning.',
  examples: ['twinsift index remove jobs.index 102 107'],
  operands: { '<index>': 'the file of the index', '<id...>': 'the records to remove' },
  options: { Index: WAITING },
  async run([path, ...ids], { wait, signal, onWarning }) {
    const index = await Index.open(path, { wait });
    try {
      const { removed, missing } = await index.remove(ids, { signal });
      if (missing.length > 0)
        onWarning?.(`no record of ${path} has the id ${listed(missing.map(quoted), 'or', MOST_LISTED)}.`);
      return `Result    removed ${counted(removed, 'record')}; the index holds ${counted((await index.info()).records, 'record')}\n`;
    } finally {
      await index.close();
    }
  },
};
