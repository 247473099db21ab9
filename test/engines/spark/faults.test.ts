// Faults, limits and URIs, on the stand-in for Spark.

import { mkdirSync, readdirSync, readFileSync } from 'node:fs';
import { describe, test } from 'vitest';
import { localDisks, submitArguments, taskMemory } from '../../../src/engines/spark/launch.js';
import { families } from '../../support/collections.js';
import { temporaryFolder } from '../../support/folder.js';
import { Random, times } from '../../support/random.js';
import { awayOnce, contentOf, csvOf, nodeThat, onSpark, STAND_IN, start } from './engines.js';

const folder = temporaryFolder();
const random = new Random(5);
const rows = families(random, 300).map((text, i) => [`r${i}`, text]);
const csv = csvOf([['id', 'text'], ...rows]);
const input = folder.write('all.csv', csv);

const local = (call: string) => start(folder, call).seen;
const spark = (call: string, setting?: string, env = {}, partitions = 2) =>
  start(folder, onSpark(call, partitions, ...(setting ? ['--spark-conf', setting] : [])), { ...STAND_IN, ...env }).seen;

/** What the driver answered to each request, and how many stages' output it then held. */
async function traced(name: string, call: string, partitions?: number) {
  const seen = await spark(call, undefined, { TRACE: folder.path(name) }, partitions);
  const lines = readFileSync(folder.path(name), 'utf8').trim().split('\n');
  return { seen, trace: lines.map((line) => JSON.parse(line)) };
}

describe.concurrent('a task', () => {
  test.for(['surveyFiles', 'fetchRecords'])(
    'that cannot read its input in %s is tried again',
    async (stage, { expect }) => {
      const path = folder.write(`${stage}.csv`, csv);
      const node = nodeThat(folder, stage, awayOnce(path, `[ $2 = ${stage} ]`));
      expect(await spark(`pairs ${path}`, node)).toEqual(await local(`pairs ${path}`));
    },
  );

  test('that never can says why', async ({ expect }) => {
    const path = folder.write('gone.csv', csv);
    const { status, stderr } = await spark(
      `pairs ${path}`,
      nodeThat(folder, 'gone', `[ $2 = sketch ] && rm "${path}"`),
    );
    expect(status).toBe(1);
    expect(stderr).toMatch(/^twinsift: an executor cannot see .*gone.csv.\nPut the input/);
  });

  test('whose input breaks off between two frames fails', async ({ expect }) => {
    // Of the first stage's input, it passes on the first frame alone.
    const cut = folder.write(
      'cut.cjs',
      `const all = require('fs').readFileSync(0); process.stdout.write(all.subarray(0, 12 + all.readUInt32LE(8)))`,
    );
    const node = nodeThat(folder, 'cutting', `"$node" "${cut}" | "$node" "$@"; exit $?`);
    const { status, stderr } = await spark(`pairs ${input}`, node);
    expect({ status, stderr }).toEqual({ status: 1, stderr: expect.stringContaining('the input was cut short') });
  });

  test('that writes pairs needs no input, unless they show columns', async ({ expect }) => {
    const path = folder.write('ids.csv', csv);
    const expected = await local(`pairs ${path}`);
    const node = nodeThat(folder, 'ids', `[ $2 = joinRecords ] && rm -f "${path}"`);
    expect(await spark(`pairs ${path}`, node)).toEqual(expected);
  });

  test('is sent a text once, however many bands it shares with its match', async ({ expect }) => {
    const texts = times(40, () => random.words(2000).join(' '));
    const content = [...texts, ...texts.map((text) => `${text} more`)].join('\n');
    const { seen, cwd } = start(folder, onSpark(`pairs ${folder.write('twins.txt', content)}`, 5), STAND_IN);
    expect((await seen).summary.pairs).toBe(texts.length);
    const { shuffledBytes } = JSON.parse(readFileSync(`${cwd}/stats`, 'utf8'));
    expect(shuffledBytes).toBeLessThan(1.3 * content.length);
  });

  test('spills to the disks of Spark', async ({ expect }) => {
    const { stderr } = await spark(`pairs file://${input}`, undefined, { SPARK_LOCAL_DIRS: folder.path('no-disk') });
    expect(stderr).toMatch(/cannot write a temporary file in .*no-disk/);
  });

  test.for<[NodeJS.ProcessEnv, string]>([
    [{ LOCAL_DIRS: '/x' }, '/set'],
    [{ SPARK_LOCAL_DIRS: '/a,/b' }, '/a /b'],
    [{ SPARK_LOCAL_DIRS: '/x', SPARK_EXECUTOR_DIRS: '/a:/b' }, '/a /b'],
    [{ SPARK_LOCAL_DIRS: '/x', CONTAINER_ID: '1', LOCAL_DIRS: '/a,/b' }, '/a /b'],
  ])('under %j has the disks %s', ([env, disks], { expect }) => {
    expect(localDisks('/set', env)).toEqual(disks.split(' '));
  });

  test('with another Unicode gives one warning', async ({ expect }) => {
    const patch = folder.write('unicode.cjs', `Object.defineProperty(process.versions, 'unicode', { value: '9.0' })`);
    const { stderr } = await spark(`pairs ${input}`, nodeThat(folder, 'old', `export NODE_OPTIONS="-r ${patch}"`));
    expect(stderr.match(/Node has Unicode 9\.0/g)).toHaveLength(1);
  });

  test.for<[Record<string, string>, number | undefined]>([
    [{ master: 'local[*]' }, undefined],
    [{ master: 'yarn' }, 384],
    [{ master: 'yarn', 'executor.memoryOverhead': '8g', 'executor.cores': '4' }, 2048],
    [{ master: 'k8s://api', 'executor.memory': '20480', 'executor.cores': '4', 'task.cpus': '2' }, 1024],
    [{ master: 'spark://master', 'executor.pyspark.memory': '4G', 'executor.cores': '8' }, 512],
  ])('under %j may take %s MB', ([conf, megabytes], { expect }) => {
    const bytes = taskMemory(Object.fromEntries(Object.entries(conf).map(([key, value]) => [`spark.${key}`, value])));
    expect(bytes && bytes / 2 ** 20).toBe(megabytes);
  });
});

describe.concurrent('the driver', () => {
  test('is started with no setting that the user did not give', ({ expect }) => {
    expect(submitArguments({ sparkConf: [['spark.master', 'yarn']] }).join(' ')).toBe(
      '--deploy-mode client --conf spark.master=yarn',
    );
  });

  test('starts under a long TMPDIR', async ({ expect }) => {
    const TMPDIR = folder.path('t'.repeat(100));
    mkdirSync(TMPDIR);
    expect(await spark(`pairs ${input}`, undefined, { TMPDIR })).toEqual(await local(`pairs ${input}`));
  });

  test('gets only the first records, however many files there are', async ({ expect }) => {
    mkdirSync(folder.path('many'));
    for (let file = 10; file < 70; file++) {
      // From the 50th on, the text is HTML in a column that only its length gives away.
      const texts = times(
        400,
        () => `${file < 60 ? '' : '<p>'}${random.words(30).join(' ')}${file < 60 ? '' : '</p>'}`,
      );
      const header = file < 60 ? ['kind', 'text'] : ['kind', 'post'];
      folder.write(`many/${file}.csv`, csvOf([header, ...texts.map((text) => ['a', text])]));
    }
    const { seen, trace } = await traced('many.trace', 'pairs ../many --sample 50');
    expect(seen).toEqual(await local('pairs ../many --sample 50'));
    const bytesOf = (stage: string) => trace.reduce((sum, { name, bytes }) => sum + (name === stage ? bytes : 0), 0);
    expect(bytesOf('surveyFiles')).toBeLessThan(contentOf(folder.path('many')).length / 20);
  });

  test('gets no records if the first are large', async ({ expect }) => {
    const path = folder.write(
      'wide.csv',
      csvOf([['text', 'padding'], ...rows.map(([, text]) => [`<p>${text}</p>`, 'x'.repeat(30_000)])]),
    );
    const { seen, trace } = await traced('wide.trace', `pairs file://${path}`);
    expect(seen.stdout).toEqual((await local(`pairs ${path}`)).stdout);
    expect(seen.summary.inputs[0].text[0].markup).toBe('html');
    expect(Math.max(...trace.map(({ bytes }) => bytes))).toBeLessThan(100_000);
  });

  test('gets about as many sampling hashes as the sample has records, and holds the output of one stage', async ({
    expect,
  }) => {
    const call = `pairs ${folder.write('long.txt', times(20_000, (i) => `w${i >> 1}\n`).join(''))} --sample 3000`;
    const { seen, trace } = await traced('long.trace', call, 4);
    expect(seen).toEqual(await local(call));
    expect(trace.find(({ name }) => name === 'lowestHashes').bytes).toBeLessThan(4 * 3 * 3000);
    expect(Math.max(...trace.map(({ held }) => held))).toBe(1);
  });
});

describe.concurrent('an output', () => {
  test('to a URI has the format of its ending, and is read back', async ({ expect }) => {
    const out = folder.path('out/');
    mkdirSync(out);
    const { files } = await local(`dedup ${input} -o kept --removed r.jsonl`);
    await spark(`dedup file://${input} -o file://${out}kept --removed file://${out}r.jsonl`);
    expect({ kept: contentOf(`${out}kept`), 'r.jsonl': contentOf(`${out}r.jsonl`) }).toEqual(files);
    const { stdout } = await local(`pairs ${folder.write('kept.csv', files.kept)} -t 0.4`);
    expect(stdout.length).toBeGreaterThan(100);
    for (const from of [`file://${out}kept/`, `${out}kept`])
      expect(await spark(`pairs ${from} -t 0.4`)).toMatchObject({ stdout, stderr: '' });
  });

  test('of several kinds of file is read back', async ({ expect }) => {
    const other = folder.write(
      'other.csv',
      csvOf([['key', 'sentence'], ...times(300, (i) => [i, random.words(30).join(' ')])]),
    );
    const { summary } = await spark(`dedup ${input} ${other} -o ${folder.path('kinds/')}`);
    const { inputs, records } = (await local('pairs ../kinds')).summary;
    expect([records, inputs.map(({ text }) => text[0].column)]).toEqual([summary.kept, ['text', 'sentence']]);
  });

  test('to a URI that holds files is refused before any stage', async ({ expect }) => {
    const { seen, trace } = await traced('taken.trace', `pairs ${input} -o file://${folder.path('')}`);
    expect(seen).toMatchObject({ status: 2, stderr: expect.stringContaining('is not empty') });
    expect(trace.filter(({ name }) => name)).toEqual([]);
  });

  test('that lacks a part is not marked as complete', async ({ expect }) => {
    const out = folder.path('unshared/');
    const node = nodeThat(folder, 'losing', `[ $2 = writePairs ] && rm -f "${out}part-00000.csv"`);
    const { status, stderr } = await spark(`pairs ${input} -o ${out}`, node);
    expect({ status, stderr }).toEqual({ status: 1, stderr: expect.stringContaining('part-00000.csv is missing') });
    expect(readdirSync(out)).toEqual(['part-00001.csv']);
  });
});
