import { mkdir, rm, stat, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { Index } from 'twinsift';
import { cachedCorpus } from '../corpus-cache.js';
import { count, megabytes, milliseconds, seconds, times } from '../figures.js';
import type { Job } from '../job.js';
import { howOften, measure, stepsOf, type Measurement } from '../measure.js';
import { BENCH, CACHE, CLI } from '../paths.js';
import { preparePeers } from '../peers.js';
import type { Suite, Target } from '../suite.js';
import { textsOf } from '../texts.js';

const QUESTIONS = 100_000;
const MILLION = 1_000_000;
const SHORT_QUERY = 'how to get the first value of a list';

const job = (name: string, ...words: string[]): Job => ({ name, command: [process.execPath, CLI, ...words] });

function atMost(goal: string, ratio: number, most: number): Target {
  return { goal, measured: `${ratio.toPrecision(2)}×`, met: ratio <= most };
}

function rowOf(ours: Measurement, base: Measurement): Record<string, string> {
  return {
    job: ours.name,
    twinsift: `${seconds(ours.seconds)}, ${megabytes(ours.peakBytes)}`,
    beside: base.name,
    'its cost': `${seconds(base.seconds)}, ${megabytes(base.peakBytes)}`,
    ratio: `${(ours.seconds / base.seconds).toPrecision(2)}×`,
  };
}

/** Builds the index that the queries use. Returns the options of each: a short text, a whole question, and its id. */
async function prepareQueries(path: string, corpus: string, questionFile: string): Promise<Record<string, string[]>> {
  await Index.addTo(path, corpus);
  const index = await Index.open(path, { readOnly: true });
  const [{ id }] = await index.query({ text: SHORT_QUERY }, { k: 10 }).then((rows) => rows.slice(-1));
  await writeFile(questionFile, (await index.get(id))!.text);
  await index.close();
  return {
    'a short text': ['--query-text', SHORT_QUERY],
    'a whole question': ['--query-file', questionFile],
    'an id': ['--query-id', id],
  };
}

export const savedIndex: Suite = {
  title: 'A saved index, from the command line',
  async run(settings) {
    const texts = await textsOf({ size: QUESTIONS, ...settings });
    const { path, bytes } = await texts.first(texts.size);
    const folder = join(CACHE, `index-${process.pid}`);
    const index = join(folder, 'questions.index');
    await mkdir(folder, { recursive: true });
    try {
      const queries = Object.entries(await prepareQueries(index, path, join(folder, 'question.html')));
      const { size } = await stat(index);
      const jobs = [
        job('`index add`', 'index', 'add', 'new.index', path),
        job('`pairs`', 'pairs', path),
        ...queries.flatMap(([name, words]) => [
          job(`\`index query\`, ${name}`, 'index', 'query', index, ...words),
          job('`similar`', 'similar', path, ...words),
        ]),
      ];
      const results = await measure(jobs, settings.runs);
      const [add, pairs, ...rest] = results;
      const asked = queries.map((_, i) => [rest[2 * i], rest[2 * i + 1]]);
      const [share, part] = texts.size >= MILLION ? [1 / 20, 'a twentieth'] : [1 / 5, 'a fifth'];
      const areSame = asked.every(([ours, base]) => ours.rowCount > 0 && ours.digest === base.digest);
      return {
        setup: `${count(texts.size)} ${texts.noun} (${megabytes(bytes)}), ${howOften(results)}.`,
        table: [
          rowOf(add, pairs),
          {
            job: 'the file',
            twinsift: megabytes(size),
            beside: 'its input',
            'its cost': megabytes(bytes),
            ratio: `${(size / bytes).toFixed(2)}×`,
          },
          ...asked.map(([ours, base]) => rowOf(ours, base)),
        ],
        targets: [
          atMost('`index add` takes at most 6 times as long as `pairs`', add.seconds / pairs.seconds, 6),
          atMost('the file is at most 1.2 times its input', size / bytes, 1.2),
          ...asked.map(([ours, base]) =>
            atMost(`${ours.name}, takes at most ${part} of \`similar\``, ours.seconds / base.seconds, share),
          ),
          { goal: 'each query gives the rows of `similar`', measured: areSame ? 'the same' : 'others', met: areSame },
        ],
      };
    } finally {
      await rm(folder, { recursive: true });
    }
  },
};

/** Four times the records may take so many times as long. */
const NEAR_LINEAR = 5;

export const skipping: Suite = {
  title: '`index add --skip-duplicates` where most records share a bucket',
  async run({ size = 40_000, runs, seed }) {
    const [table, targets]: [Record<string, string>[], Target[]] = [[], []];
    for (const kind of ['boilerplate', 'edits', 'copies'] as const) {
      const [quarter, whole] = [
        await cachedCorpus({ kind, size: Math.ceil(size / 4), seed }),
        await cachedCorpus({ kind, size, seed }),
      ];
      const listing = (name: string, ...words: string[]): Job => ({
        ...job(name, ...words, '--removed', 'removed.csv'),
        resultFile: 'removed.csv',
      });
      const add = (path: string): Job => listing(kind, 'index', 'add', 'new.index', path, '--skip-duplicates');
      const dedup = listing('`dedup`', 'dedup', whole.path, '-o', 'kept.csv');
      const [small, large, base] = await measure([add(quarter.path), add(whole.path), dedup], runs);
      const growth = large.seconds / small.seconds;
      table.push({ ...rowOf(large, base), 'against a quarter': times(growth) });
      const areSame = large.digest === base.digest;
      targets.push(
        atMost(`${kind}: 4 times the records take at most ${NEAR_LINEAR} times as long`, growth, NEAR_LINEAR),
        {
          goal: `${kind}: the receipts are those of \`dedup\``,
          measured: areSame ? 'the same' : 'others',
          met: areSame,
        },
      );
    }
    return { setup: `${count(size)} records of each kind.`, table, targets };
  },
};

export const openIndex: Suite = {
  title: 'An open index, beside two in memory',
  async run(settings) {
    const { jobs, platform } = preparePeers(['lsh_index', 'tfidf_index']);
    const texts = await textsOf({ size: QUESTIONS, ...settings });
    const { path, bytes } = await texts.first(texts.size);
    const own = { name: 'twinsift', command: [process.execPath, join(BENCH, 'index-steps.js'), path] };
    const peers = jobs(path);
    const results = await measure([own, ...peers], settings.runs);
    const [ours, ...theirs] = results.map(stepsOf);

    const races = [
      { title: 'building', step: 'build', peer: 0, show: seconds },
      { title: 'a near-duplicate query', step: 'jaccard', peer: 0, show: milliseconds },
      { title: 'a warm top-10 cosine query', step: 'cosine', peer: 1, show: milliseconds },
    ];
    const alone = (step: string, twinsift: string): Record<string, string> => ({ step, twinsift });
    return {
      setup:
        `${count(texts.size)} ${texts.noun} (${megabytes(bytes)}), ${howOften(results)}, timed inside each process. ` +
        `The peers run on ${platform}, and get their queries without markup.`,
      table: [
        ...races.map(({ title, step, peer, show }) => ({
          step: title,
          twinsift: show(ours[step]),
          peer: peers[peer].name,
          'its time': show(theirs[peer][step]),
        })),
        alone('the first cosine query', milliseconds(ours.first)),
        alone('adding one record', milliseconds(ours.add)),
        alone('a cosine query after each such add', milliseconds(ours.afterAdd)),
        alone('peak memory', megabytes(results[0].peakBytes)),
      ],
      targets: races.map(({ title, step, peer }) => ({
        goal: `${title} takes no longer than with ${peers[peer].name}`,
        measured: times(ours[step] / theirs[peer][step]),
        met: ours[step] <= theirs[peer][step],
      })),
    };
  },
};
