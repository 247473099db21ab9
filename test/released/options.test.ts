import { execFileSync } from 'node:child_process';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { beforeAll, describe, expect } from 'vitest';
import { READINGS, SETS } from './option-sets.js';
import { CHECKOUT, isRecording, MANIFEST, test } from './product.js';
import { recording } from './recording.js';

const SEARCHES = ['pairs', 'groups', 'dedup', 'similar', 'buckets', 'explain', 'tune', 'report'];
const COMMANDS = [...SEARCHES, 'index add', 'index query', 'index remove', 'index info', 'serve'];
const SPARK = { engine: 'spark', master: 'local[1]', sparkConf: 'spark.ui.enabled=false', partitions: 2 };
const SHORT = { threshold: '-t', output: '-o', k: '-k', quiet: '-q' };

/** The options of each command, by the library's names. Only the release's help is read. */
const { recorded: taken } = recording('options');
beforeAll(() => {
  if (!isRecording) return;
  for (const command of COMMANDS) {
    const help = execFileSync(process.execPath, [join(CHECKOUT, MANIFEST.bin.twinsift), ...command.split(' '), '-h']);
    const flags = [...String(help).matchAll(/^ {2}(?:-\w, )?--([\w-]+)/gm)].map(([, flag]) => flag);
    taken[command] = flags.map((flag) => flag.replace(/-(.)/g, (_, letter) => letter.toUpperCase()));
  }
});

function optionsFor(command: string, set: object) {
  const options = Object.fromEntries(Object.entries(set).filter(([name]) => taken[command].includes(name)));
  const isForPeople = ['explain', 'index info'].includes(command) && options.format && options.format !== 'jsonl';
  if (isForPeople && (command !== 'explain' || options.format !== 'table')) options.format = 'text';
  if (command === 'dedup') options.removed = 'removed';
  return options;
}

const flagsOf = (options: object, short = {}) =>
  Object.entries(options).flatMap(([name, value]) => {
    const flag = short[name] ?? `--${name.replace(/[A-Z]/g, (letter) => `-${letter.toLowerCase()}`)}`;
    return value === true ? [flag] : [flag, String(value)];
  });

async function succeeds(user, words: string[]) {
  const { status, stderr } = await user.run(words);
  expect(status, `${words.join(' ')}\n${stderr}`).toBe(0);
}

test('the sets leave no option out', () => {
  const used = [...SETS, SPARK].flatMap(Object.keys).concat('help', 'quiet', 'host', 'port', 'readOnly');
  expect(Object.keys(taken).sort()).toEqual(COMMANDS.toSorted());
  expect(
    Object.values(taken)
      .flat()
      .filter((name) => !used.includes(name)),
  ).toEqual([]);
});

describe.concurrent.for(SETS.map((set, number) => [number + 1, set] as const))('set %i', ([number, set]) => {
  // The first two sets have every option with a short form.
  const flags = (command: string) => flagsOf({ ...optionsFor(command, set), quiet: true }, number === 2 ? SHORT : {});

  test.for(SEARCHES)('is taken by %s', (command, { user }) => succeeds(user, [command, set.input, ...flags(command)]));

  test('is taken by the commands of an index', async ({ user }) => {
    await succeeds(user, ['index', 'add', 'a.index', set.input, ...flags('index add')]);
    await succeeds(user, ['index', 'query', 'a.index', ...(set.all ? [set.input] : []), ...flags('index query')]);
    // The later sets have nothing new for the others.
    if (number > 3) return;
    await succeeds(user, ['index', 'info', 'a.index', ...flags('index info')]);
    await succeeds(user, ['index', 'remove', 'a.index', '103', ...flags('index remove')]);
  });

  test('is taken by serve', async ({ user }) => {
    const { stop } = await user.serve(['a.index', '--host', '127.0.0.1', '--port', '0', ...flags('serve')]);
    expect(await stop()).toBe(0);
  });

  test('is taken by the library', async ({ user }) => {
    const calls = SEARCHES.map((name) => [name, optionsFor(name, set)]);
    const program = `
      import * as twinsift from '${pathToFileURL(join(CHECKOUT, MANIFEST.exports['.'].default))}';
      const input = '${set.input}';
      for (const [name, options] of ${JSON.stringify(calls)}) {
        const { output, format, rawCells, stats, ...search } = options;
        if (['dedup', 'explain', 'tune', 'report'].includes(name)) await twinsift[name](input, options);
        else await twinsift[name](input, search).write({ output, format, rawCells, stats });
      }
      await twinsift.Index.addTo('a.index', input, ${JSON.stringify(optionsFor('index add', set))});`;
    expect(await user.node(['--input-type=module', '-e', program])).toMatchObject({ status: 0, stderr: '' });
  });
});

test.concurrent.for(READINGS)('dedup reads %s', (reading, { user }) =>
  succeeds(user, ['dedup', ...reading.split(' '), '-o', 'out/']),
);

// With no Spark to be found, a call that is in order fails with 1. A wrong one would end with 2.
test.concurrent.for(['pairs', 'groups', 'dedup -o out.csv', 'similar --query-id 101', 'buckets'])(
  'Spark’s options are taken by %s',
  async (call, { user }) => {
    const env = { PATH: user.path('notes'), SPARK_HOME: undefined, JAVA_HOME: undefined };
    const outcome = await user.run([...call.split(' '), 'postings.csv', ...flagsOf(SPARK)], { env });
    expect(outcome).toMatchObject({ status: 1, stderr: expect.stringMatching(/spark/i) });
  },
);
