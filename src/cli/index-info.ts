import { Index, type IndexInfo } from '../index.js';
import { INFORMATION } from '../options/catalogue.js';
import { flagOf, validate, type Given } from '../options/settings.js';
import { printable } from '../wording.js';
import type { Definition } from './command.js';

const LABEL_WIDTH = 18;

/** Leaves out what is not in use. */
function asText(info: IndexInfo): string {
  return Object.entries(info)
    .map(([name, value]: [string, IndexInfo[keyof IndexInfo]]) => [name, [value || []].flat().join(', ')])
    .filter(([name, text]) => text || name === 'records')
    .map(([name, text]) => `${flagOf(name).slice(2).padEnd(LABEL_WIDTH)}${printable(text || '0')}\n`)
    .join('');
}

export const indexInfoCommand: Definition<Given<typeof INFORMATION>> = {
  name: 'index info',
  summary: 'check an index, and show its size and options',
  description:
    'Reads the whole file to see that it is sound, and lists how many records it holds and the options that it stores.',
  examples: ['twinsift index info jobs.index'],
  operands: { '<index>': 'the file of the index' },
  options: { Output: INFORMATION },
  async run([path], options) {
    const { format } = validate(INFORMATION, { format: options.format });
    const index = await Index.open(path, { readOnly: true });
    const info = await index.info({ check: true }).finally(() => index.close());
    process.stdout.write(format === 'jsonl' ? `${JSON.stringify(info)}\n` : asText(info));
    return '';
  },
};
