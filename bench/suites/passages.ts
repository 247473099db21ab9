import { writeFile } from 'node:fs/promises';
import { cached, cachedCorpus, cachePath, type CorpusFile } from '../corpus-cache.js';
import { count, megabytes, times } from '../figures.js';
import { howOften, measure } from '../measure.js';
import { preparePeers } from '../peers.js';
import { asFast, asLong, costs, sameResults, within } from '../race.js';
import { STACKSAMPLE_QUESTIONS, type Findings, type Settings, type Suite } from '../suite.js';
import { textsOf } from '../texts.js';
import { twinsift } from '../twinsift.js';

const QUESTIONS = 100_000;
const MIN_SPEED_UP = 6;
const MEMORY_SHARE = 1 / 4;
const MAX_TRIM_SLOWDOWN = 2;

const COPIES = 200_000;
const WORDS = 1_000_000;
/** Four times the input takes 4 times as long if linear, and 16 times if quadratic. */
const MAX_GROWTH = 6;
const BUDGET = '1G';
const BUDGET_BYTES = 2 ** 30;

export const passages: Suite = {
  title: 'Repeated passages',
  async run(settings) {
    const { jobs, platform } = preparePeers(['suffixes']);
    const texts = await textsOf({ size: QUESTIONS, ...settings });
    const { path, bytes } = await texts.first(texts.size);
    const results = await measure([twinsift('passages', path), twinsift('trim', path), ...jobs(path)], settings.runs);
    const [listing, trimming, peer] = results;
    const most = MEMORY_SHARE * (peer.peakBytes ?? 0);
    return {
      setup:
        `${count(texts.size)} ${texts.noun} (${megabytes(bytes)}), ${howOften(results)}. The peer runs on ${platform}. ` +
        'Its rows are pairs of records that share 50 tokens; it finds no offsets.',
      table: costs(results),
      targets: [
        asFast(MIN_SPEED_UP, listing, peer),
        within(most, `${listing.name} in a quarter of the memory of ${peer.name} (${megabytes(most)})`, listing),
        asLong(MAX_TRIM_SLOWDOWN, trimming, listing),
      ],
    };
  },
};

function oneWord(words: number): Promise<CorpusFile> {
  return cached(cachePath('word', words), (path) => writeFile(path, `Id,Body\n1,${'again '.repeat(words)}\n`));
}

async function run({ size = STACKSAMPLE_QUESTIONS, runs, seed }: Settings): Promise<Findings> {
  const scaled = (stated: number): number => Math.ceil((stated * size) / STACKSAMPLE_QUESTIONS);
  const findings: Findings = {
    setup: `Repetitive inputs at a quarter of their size and whole, and questions with \`--memory ${BUDGET}\` and without.`,
    table: [],
    targets: [],
  };
  const repetitive = [
    { what: 'copies of one text', most: COPIES, file: (size: number) => cachedCorpus({ kind: 'copies', size, seed }) },
    { what: 'times one word', most: WORDS, file: oneWord },
  ];
  const questions = await cachedCorpus({ kind: 'questions', size, seed });
  for (const command of ['passages', 'trim']) {
    const job = (call: string, { path }: CorpusFile, input: string) => ({
      ...twinsift(call, path),
      name: `${call}, ${input}`,
      dropsRows: true,
    });
    for (const { what, most, file } of repetitive) {
      const jobs = [];
      for (const size of [scaled(most / 4), scaled(most)])
        jobs.push(job(command, await file(size), `${count(size)} ${what}`));
      const [quarter, full] = await measure(jobs, runs);
      const growth = full.seconds / quarter.seconds;
      findings.table.push(...costs([quarter, full]));
      findings.targets.push({
        goal: `${full.name}: growth of at most ${MAX_GROWTH}×`,
        measured: times(growth),
        met: growth <= MAX_GROWTH,
      });
    }
    const calls = [`${command} --memory ${BUDGET}`, command];
    const [bounded, free] = await measure(
      calls.map((call) => job(call, questions, `${count(size)} questions`)),
      runs,
    );
    findings.table.push(...costs([bounded, free]));
    findings.targets.push(
      within(BUDGET_BYTES, `${bounded.name} within its budget`, bounded),
      sameResults(`${command} gives the same rows either way`, [free, bounded]),
    );
  }
  return findings;
}

export const repeats: Suite = { title: 'Passages in large and repetitive inputs', run };
