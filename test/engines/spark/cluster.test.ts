// Real Spark. Each job takes many seconds, so stages.test.ts has the breadth.

import { execFileSync } from 'node:child_process';
import { appendFileSync, existsSync, mkdirSync, readdirSync, readFileSync, rmSync } from 'node:fs';
import { dirname } from 'node:path';
import { gzipSync } from 'node:zlib';
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { families } from '../../support/collections.js';
import { temporaryFolder } from '../../support/folder.js';
import { Random } from '../../support/random.js';
import { awayOnce, contentOf, csvOf, nodeThat, onSpark, start, type Call } from './engines.js';
import { eventually, missing, REAL_SPARK, Standalone } from './standalone.js';

const folder = temporaryFolder();
const cluster = new Standalone(folder);

const rows = families(new Random(3), 3000).map((text, i) => [`é${i}`, text.replace(' ', ',\r\n"')]);
const csv = (some: string[][]) => csvOf([['id', 'text'], ...some]);
const input = folder.write('all.csv', csv(rows));
const AWKWARD = `it's "$HOME"; a b`;
folder.write(`${AWKWARD}.csv`, csv(rows));
mkdirSync(folder.path('in parts'));
folder.write('in parts/a,[1].csv', csv(rows.slice(0, 2000)));
folder.write('in parts/b.csv.gz', gzipSync(csv(rows.slice(2000))));

folder.write('in parts/_SUCCESS', '');

const local = (call: Call) => start(folder, call).seen;
function submit(call: Call, partitions: number, ...settings: string[]) {
  const words = ['spark.executor.memory=512m', ...settings].flatMap((setting) => ['--spark-conf', setting]);
  return start(folder, onSpark(call, partitions, '--master', cluster.url, ...words), REAL_SPARK);
}

/** The first task of a stage says `what`, and hangs. Other tasks run the line `otherwise`. */
function hangingAt(stage: string, what: string, otherwise = ':'): { setting: string; said: () => Promise<string> } {
  const mark = folder.path(`at-${stage}`);
  const line = `if [ $2 = ${stage} ] && mkdir "${mark}.first"; then echo ${what} > "${mark}"; exec sleep 200; fi`;
  return {
    setting: nodeThat(folder, `node-${stage}`, `${line}; ${otherwise}`),
    said: () => eventually(() => (existsSync(mark) ? readFileSync(mark, 'utf8').trim() : '')),
  };
}

/** Each living process, as its id and its command line. */
const processes = (): string[] =>
  execFileSync('ps', ['-Aww', '-o', 'pid=,stat=,args='], { encoding: 'utf8' })
    .split('\n')
    .map((line) => line.trim())
    .filter((line) => !/^\d+ +Z/.test(line));

if (missing && !process.env.CI) process.stderr.write(`Skipping the tests on real Spark. ${missing}\n`);

describe.skipIf(missing && !process.env.CI)('on a standalone cluster', { timeout: 300_000 }, () => {
  beforeAll(async () => {
    if (missing) throw new Error(missing);
    await cluster.start();
  });
  afterAll(() => cluster.stop());

  test('executors write the pairs as parts, whatever the paths hold', async () => {
    const call = ['pairs', `../${AWKWARD}.csv`, '--show', 'text', '-o'];
    const { seen, cwd, temporary } = submit([...call, `${AWKWARD}/`], 5);
    expect(await seen).toEqual(await local([...call, AWKWARD]));
    expect(readdirSync(`${cwd}/${AWKWARD}`)).toHaveLength(6);
    expect(readdirSync(temporary)).toEqual([]);
  });

  test('a test set is broadcast, and its leaks are removed', async () => {
    folder.write('test set.csv', csv(rows.slice(0, 200)));
    const call = ['dedup', input, '--against', '../test set.csv', '--measure', 'coverage', '--removed', 'r.csv', '-o'];
    const expected = await local([...call, 'kept']);
    expect(expected.summary.removed).toBeGreaterThan(200);
    expect(await submit([...call, 'kept/'], 3).seen).toEqual(expected);
  });

  test('dedup reads a glob of URIs, and writes to URIs', async () => {
    const call = (from: string, to: string) => ['dedup', from, '--removed', `${to}r.jsonl`, '-o', `${to}kept`];
    const { files } = await local(call(input, ''));
    const out = folder.path('by Spark/');
    const { stderr } = await submit(call(`file://${folder.path('in parts')}/*`, `file://${out}`), 3).seen;
    expect(stderr).toBe('');
    expect({ kept: contentOf(`${out}kept`), 'r.jsonl': contentOf(`${out}r.jsonl`) }).toEqual(files);
    expect(readdirSync(`${out}kept`)).toEqual(expect.arrayContaining(['_SUCCESS', 'part-00000.csv']));
  });

  test('dedup keeps the partitions of a URI, and a Delta table is refused', async () => {
    const write = (name: string, content: string) => {
      mkdirSync(dirname(folder.path(name)), { recursive: true });
      folder.write(name, content);
    };
    for (const lang of ['a%3Ab', 'en']) write(`hive/lang=${lang}/0.csv`, `text\nthe same words\nin ${lang} only\n`);
    write('hive/_metadata', 'PAR1');
    const [from, to] = ['hive', 'hive-kept'].map((name) => `file://${folder.path(name)}`);
    expect((await submit(['dedup', from, '--where', 'lang=a:b', '--where', 'lang=en', '-o', to], 1).seen).stderr).toBe(
      '',
    );
    expect(contentOf(folder.path('hive-kept/lang=a%3Ab'))).toBe('text\nthe same words\nin a%3Ab only\n');
    expect(contentOf(folder.path('hive-kept/lang=en'))).toBe('text\nin en only\n');
    for (const name of ['_delta_log/0.json', 'a.parquet']) write(`delta/${name}`, '{}');
    const { stderr } = await submit(['pairs', `file://${folder.path('delta')}/*.parquet`], 1).seen;
    expect(stderr).toContain('is a Delta table');
  });

  test('a URI that is larger than the heap is read in pieces, on any file system of Hadoop', async () => {
    const padding = 'x'.repeat(180_000);
    const large = folder.write('large.csv', 'id,text,padding\n');
    for (const row of rows) appendFileSync(large, csvOf([[...row, padding]]));
    const call = (from: string) => ['pairs', from, '--show', 'text'];
    const mount = `spark.hadoop.fs.viewfs.mounttable.test.link./data=file://${folder.path('')}`;
    const { stdout, stderr } = await submit(call('viewfs://test/data/large.csv'), 2, mount).seen;
    rmSync(large);
    expect({ stdout, stderr }).toEqual({ stdout: (await local(call(input))).stdout, stderr: '' });
  });

  test('spark-defaults.conf is followed, and in a container of YARN Node reserves little address space', async () => {
    const node = nodeThat(
      folder,
      'noting',
      `ulimit -v 4194304; echo $NODE_OF_CLUSTER $NODE_OPTIONS > "${folder.path('noted')}"`,
    );
    const settings = [
      `spark.master=${cluster.url}`,
      node,
      'spark.executor.memory=512m',
      'spark.executorEnv.CONTAINER_ID=1',
      `spark.executorEnv.LOCAL_DIRS=${folder.path('')}`,
      'spark.ui.enabled=true',
      'spark.ui.port=0',
    ];
    folder.write('spark-defaults.conf', settings.join('\n'));
    const call = `pairs ${input} --measure cosine`;
    const { seen, temporary } = start(folder, onSpark(call, 2), { ...REAL_SPARK, SPARK_CONF_DIR: folder.path('') });
    await eventually(() => existsSync(folder.path('noted')));
    const log = readdirSync(temporary).find((name) => name.endsWith('.log'));
    expect(readFileSync(`${temporary}/${log}`, 'utf8')).toContain("service 'SparkUI'");
    expect(await seen).toEqual(await local(call));
    expect(readFileSync(folder.path('noted'), 'utf8')).toMatch(/^(one|two) --disable-wasm-trap-handler\n/);
  });

  test('a Node worker that fails gives an error and the log, and no result', async () => {
    const node = nodeThat(folder, 'failing', '[ $2 = scanUnits ] && [ $3 = 1 ] && echo out of luck >&2 && exit 3');
    const { status, stdout, stderr, files } = await submit(`pairs ${input} -o pairs.csv`, 2, node).seen;
    expect({ status, stdout, files }).toEqual({ status: 1, stdout: '', files: {} });
    expect(stderr).toMatch(/^twinsift: a Node worker failed with exit status 3 in stage scanUnits. out of luck\n/);
    expect(readFileSync(/Spark's log is in (.*)\.\n$/.exec(stderr)![1], 'utf8')).toContain('out of luck');
  });

  test('an executor without Node says how to get it', async () => {
    const { status, stderr } = await submit(`pairs ${input}`, 1, 'spark.twinsift.node=no-such-node').seen;
    expect(status).toBe(1);
    expect(stderr).toMatch(/cannot run no-such-node[^]*Install Node 20/);
  });

  test('Ctrl-C stops the application, and leaves no process and no file', async () => {
    const { setting, said } = hangingAt('scanUnits', '$$');
    const { child, seen, temporary } = submit(`pairs ${input} -o pairs.csv`, 2, setting);
    const task = await said();
    expect(processes().some((line) => line.includes(temporary))).toBe(true);
    child.kill('SIGINT');
    expect(await seen).toMatchObject({ status: 130, stderr: '', files: {} });
    expect(readdirSync(temporary)).toEqual([]);
    const isOfJob = (line: string) =>
      line.includes(temporary) ||
      line.startsWith(`${task} `) ||
      (/Executor/.test(line) && line.includes(cluster.log.match(/app-\d+-\d+/g)!.at(-1)!));
    await eventually(() => !processes().some(isOfJob));
  });

  test('a worker and its disk are lost, and the input is away for one recomputed task: no byte changes', async () => {
    const isRecomputed = `[ -e "${folder.path('at-joinRecords')}" ] && [ $2 = sketch -o $2 = fetchRecords ]`;
    const { setting, said } = hangingAt('joinRecords', '$NODE_OF_CLUSTER', awayOnce(input, isRecomputed));
    const { seen } = submit(`pairs ${input}`, 4, setting, 'spark.shuffle.io.maxRetries=0');
    const lost = await said();
    await cluster.kill(lost);
    rmSync(folder.path(`local-${lost}`), { recursive: true });
    expect(await seen).toEqual(await local(`pairs ${input}`));
    expect(existsSync(`${input}.once`)).toBe(true);
  });

  test('by default Spark runs on this machine, without the cluster', async () => {
    const call = `similar ${input} --query-id é7`;
    const { seen, temporary } = start(folder, `${call} --engine spark`, REAL_SPARK);
    expect(await seen).toEqual(await local(call));
    expect(readdirSync(temporary)).toEqual([]);
  });
});
