// The commands that work on a saved index.

import { once } from 'node:events';
import { existsSync } from 'node:fs';
import { UsageError } from '../errors.js';
import { Index, serve, type IndexInfo, type IndexOptions, type ServeOptions } from '../index.js';
import { shingleOption, split } from '../index/settings.js';
import { FOR_NEIGHBOURS, measureOf } from '../measures/index.js';
import { INDEX_EMBEDDING, INFORMATION, OUTPUT, WAITING } from '../options/catalogue.js';
import {
  ADD_OPTIONS,
  QUERY_TABLE_OPTIONS,
  SERVE_OPTIONS,
  STORED_OPTIONS,
  UPGRADE_OPTIONS,
  WRITER_OPTIONS,
} from '../options/lists.js';
import { flagOf, validate } from '../options/settings.js';
import { byteSize, counted, listed, printable, quoted } from '../wording.js';
import { define, INPUTS } from './command.js';

const INDEX = { '<index>': 'the file of the index' };
const LABEL_WIDTH = 18;
const MOST_LISTED = 10;
const SOURCES = { model: INDEX_EMBEDDING.model, vectors: INDEX_EMBEDDING.vectors };

async function withIndex<T>(path: string, options: IndexOptions, work: (index: Index) => Promise<T>): Promise<T> {
  const index = await Index.open(path, options);
  try {
    return await work(index);
  } finally {
    await index.close();
  }
}

/** Leaves out what is not in use. */
function asText(info: IndexInfo): string {
  return Object.entries(info)
    .map(([name, value]: [string, IndexInfo[keyof IndexInfo]]) => [name, [value || []].flat().join(', ')])
    .filter(([name, text]) => text || name === 'records' || name === 'wordWeight')
    .map(([name, text]) => `${flagOf(name).slice(2).padEnd(LABEL_WIDTH)}${printable(text || '0')}\n`)
    .join('');
}

export const INDEX_COMMANDS = [
  define({
    name: 'index add',
    summary: 'make an index, or add records to one',
    description:
      'Adds the records to the index, all or none. A known id replaces that record. The first call settles the text and ' +
      'matching options, and later ones need not repeat them. The file is about as large as the texts. ' +
      'With --measure meaning it stores embeddings too; without input, that embeds the texts that an index has.',
    examples: [
      'jobs.index postings.csv --keep title',
      'jobs.index today.csv --skip-duplicates --removed seen.csv',
      'posts.index questions.csv --measure meaning',
    ],
    operands: { ...INDEX, '[input...]': INPUTS['<input...>'] },
    basics: ['text', 'id', 'keep', 'measure', 'threshold', 'skipDuplicates', 'removed'],
    options: { ...ADD_OPTIONS, ...WRITER_OPTIONS },
    async run([path, ...inputs], options) {
      if (inputs.length === 0 && !((options.measure ?? options.model) && existsSync(path)))
        throw new UsageError('there is no input to add.\nName files, folders or globs, or - for standard input.');
      if (options.removed !== undefined && !options.skipDuplicates && options.onError !== 'skip')
        options.onWarning?.('--removed lists nothing, as every record is added. Pass --skip-duplicates too.');
      return (await Index.addTo(path, inputs, options)).summary;
    },
  }),
  define({
    name: 'index query',
    summary: 'list the records of an index that are nearest to each query',
    description:
      'Lists the k nearest records, best first, as query_id,id,similarity, just as similar would. The default is meaning if the index has embeddings, and else cosine. Cosine ' +
      'reads only the postings of the query’s words, and Jaccard, at the index’s threshold or above, only its candidates. Meaning first loads all embeddings. ' +
      'If the index has --within, --where gives a text its values in those columns.',
    examples: [
      'jobs.index --query-text "night nurse" -k 3 --show title',
      'jobs.index today.csv --measure jaccard -t 0.7',
    ],
    operands: { ...INDEX, '[input...]': 'files in which each record is a query' },
    basics: ['queryText', 'queryId', 'k', 'measure', 'threshold', 'show', 'output'],
    options: { ...OUTPUT, ...QUERY_TABLE_OPTIONS, ...STORED_OPTIONS, ...SOURCES },
    run([path, ...inputs], { threshold, shingle, ...options }) {
      const [stored, rest] = split(options, { ...STORED_OPTIONS, ...SOURCES });
      const [writing, asking] = split(rest, OUTPUT);
      // The threshold is the query's own, and the shingle is that of its measure.
      const option = shingleOption(measureOf({ measure: options.measure ?? FOR_NEIGHBOURS.name }) ?? FOR_NEIGHBOURS);
      const shingles = { [option]: stored[option as 'cosineShingle'] ?? shingle };
      return withIndex(path, { ...stored, ...shingles, readOnly: true }, (index) =>
        index.queryAll(inputs.length > 0 ? inputs : undefined, { ...asking, threshold }).write(writing),
      );
    },
  }),
  define({
    name: 'index remove',
    summary: 'take records out of an index',
    description: 'Removes the records with these ids. An id that the index lacks gives a warning.',
    examples: ['jobs.index 102 107'],
    operands: { ...INDEX, '<id...>': 'the records to remove' },
    basics: ['wait'],
    options: WAITING,
    run: ([path, ...ids], { wait, signal, onWarning }) =>
      withIndex(path, { wait }, async (index) => {
        const { removed, missing } = await index.remove(ids, { signal });
        if (missing.length > 0)
          onWarning?.(`no record of ${path} has the id ${listed(missing.map(quoted), 'or', MOST_LISTED)}.`);
        return `Result    removed ${counted(removed, 'record')}; the index holds ${counted((await index.info()).records, 'record')}\n`;
      }),
  }),
  define({
    name: 'index info',
    summary: 'check an index, and show its size and options',
    description:
      'Reads the whole file and tests its checksums, and lists how many records it holds and the options that it stores.',
    examples: ['jobs.index'],
    operands: INDEX,
    basics: ['format'],
    options: INFORMATION,
    async run([path], options) {
      const { format } = validate(INFORMATION, { format: options.format });
      const info = await withIndex(path, { readOnly: true }, (index) => index.info({ check: true }));
      process.stdout.write(format === 'jsonl' ? `${JSON.stringify(info)}\n` : asText(info));
      return '';
    },
  }),
  define({
    name: 'index upgrade',
    summary: 'bring an index to the present format, and shrink its file',
    description:
      'Rewrites an index of an older format, whole or not at all, as its first write would. Its answers stay the same, and ' +
      'older versions of twinsift can no longer open it. Then the file gives back the room that no record uses.',
    examples: ['jobs.index'],
    operands: INDEX,
    basics: ['wait'],
    options: { ...WAITING, ...UPGRADE_OPTIONS },
    run: ([path], { wait, ...options }) =>
      withIndex(path, { wait }, async (index) => {
        const { from, to } = await index.upgrade(options);
        const { records, bytes } = await index.info();
        const done = from < to ? `upgraded from format ${from} to ${to}` : `format ${to} is the present one`;
        return `Result    ${done}; the index holds ${counted(records, 'record')} in ${byteSize(bytes)}\n`;
      }),
  }),
];

export const serveCommand = define({
  name: 'serve',
  summary: 'answer queries and take new records over HTTP',
  description:
    'Puts an index behind a JSON API and a search page, and makes the index if there is none. With TWINSIFT_TOKEN ' +
    'set, clients must send it as a bearer token; without it, only this machine is served. The first query by meaning ' +
    'loads every record’s embedding into memory.',
  examples: ['postings.index', 'postings.index --port 0 --read-only'],
  operands: INDEX,
  basics: ['host', 'port', 'readOnly', 'keep'],
  options: SERVE_OPTIONS,
  async run([path], options) {
    const signal = options.signal!;
    // SIGTERM is how a service is meant to end, so it does not count as an interruption.
    let isTerminated = false;
    process.once('SIGTERM', () => (isTerminated = true));
    try {
      const service = await serve(path, { ...options, onProgress: undefined } as ServeOptions);
      process.stdout.write(`Listening on ${service.url}\n`);
      if (!signal.aborted) await once(signal, 'abort');
      await service.close();
      signal.throwIfAborted();
    } catch (error) {
      if (!isTerminated || error !== signal.reason) throw error;
    }
    return '';
  },
});
