import { Argument, Command, InvalidArgumentError, Option } from 'commander';
import { statSync } from 'node:fs';
import { KINDS, type Corpus } from './corpus/records.js';
import { writeCorpus } from './corpus/write.js';
import { count, megabytes } from './figures.js';
import { PEERS, SLOW_SECONDS, type PeerName } from './peers.js';
import { preamble, section } from './report.js';
import type { Settings } from './suite.js';
import { DEFAULT_SUITES, SUITES, type SuiteName } from './suites/index.js';

const DEFAULT_PEERS: PeerName[] = ['fastsketch', 'gaoya'];
const PEER_NAMES = Object.keys(PEERS).join(', ');

const HELP = `
Suites:
${Object.entries(SUITES)
  .map(([name, { title }]) => `  ${name.padEnd(12)}${title}`)
  .join('\n')}

The report goes to standard output as Markdown, and progress to standard error.
Corpora and the peers' Python packages are kept in bench/.cache. To use packages
that you already have, set TWINSIFT_BENCH_PYTHON to their interpreter.

Examples:
  npm run bench -- peers --size 100000 --runs 3 --peers fastsketch,gaoya
  npm run bench -- peers --chart docs/speed.svg --dumps dumps/*
  npm run bench -- peers duplicates languages --dumps dumps/*
  npm run --silent bench -- peers recall hard scale > results.md`;

function wholeNumber(least: number): (value: string) => number {
  return (value) => {
    if (/^\d{1,9}$/.test(value) && Number(value) >= least) return Number(value);
    throw new InvalidArgumentError(`Give a whole number from ${least} to 999999999.`);
  };
}

function peerNames(value: string): PeerName[] {
  const names = value.split(',');
  if (names.every((name) => Object.hasOwn(PEERS, name))) return names as PeerName[];
  throw new InvalidArgumentError(`Choose from ${PEER_NAMES}.`);
}

function fail(error: unknown): void {
  console.error(`bench: ${error instanceof Error ? error.message : String(error)}`);
  process.exitCode = 1;
}

const seedOption = new Option('--seed <n>', 'seed of the corpus').argParser(wholeNumber(0)).default(1);

const program = new Command('bench')
  .description('Time whole processes on seeded corpora, and compare the figures with the targets.')
  .enablePositionalOptions()
  .addArgument(
    new Argument('[suites...]', 'what to measure')
      .choices(Object.keys(SUITES))
      .default(DEFAULT_SUITES, DEFAULT_SUITES.join(' ')),
  )
  .option(
    '--size <records>',
    "records in the largest corpus (default: the size in each suite's target)",
    wholeNumber(1),
  )
  .option(
    '--runs <n>',
    `runs to take the median of; a peer that takes over ${SLOW_SECONDS} s runs once`,
    wholeNumber(1),
    3,
  )
  .addOption(
    new Option('--peers <names>', `with commas between, from ${PEER_NAMES}`)
      .argParser(peerNames)
      .default(DEFAULT_PEERS, DEFAULT_PEERS.join(',')),
  )
  .option(
    '--dumps <paths...>',
    'unpacked Stack Exchange dumps, for duplicates, ranking and languages; the suites that time questions then redraw them from these posts, and also take XML or CSV files with a Body',
  )
  .option('--verbatim', 'time the posts of --dumps as they are')
  .option('--chart <file>', 'draw the times of the peers suite as SVG')
  .addOption(seedOption)
  .addHelpText('after', HELP)
  .action(async (names: SuiteName[], settings: Settings) => {
    console.log(preamble(process.argv.slice(2), settings));
    for (const name of names) {
      const suite = SUITES[name];
      console.error(`\nMeasuring ${name}`);
      try {
        console.log('\n' + section(suite.title, await suite.run(settings), settings));
      } catch (error) {
        // The suites that follow still run.
        fail(error);
      }
    }
  });

program
  .command('corpus')
  .description('Write a corpus as CSV, and measure nothing.')
  .argument('<file>', 'where to write it')
  .addOption(new Option('--kind <kind>', 'what the records are').choices(Object.keys(KINDS)).default('questions'))
  .option('--size <records>', 'how many records', wholeNumber(1), 100_000)
  .addOption(seedOption)
  .addHelpText('after', '\nExample:\n  npm run bench -- corpus questions.csv --size 1264000')
  .action(async (file: string, corpus: Corpus) => {
    await writeCorpus(corpus, file);
    console.error(`Wrote ${count(corpus.size)} records (${megabytes(statSync(file).size)}) to ${file}`);
  });

try {
  await program.parseAsync();
} catch (error) {
  fail(error);
}
