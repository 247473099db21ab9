import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { createReadStream } from 'node:fs';
import { mkdtemp, rm, stat } from 'node:fs/promises';
import { Agent, request } from 'node:http';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { text } from 'node:stream/consumers';
import { parse } from 'csv-parse';
import { Index } from 'twinsift';
import { count, megabytes } from '../figures.js';
import { environment } from '../job.js';
import { CLI } from '../paths.js';
import { STACKSAMPLE_QUESTIONS, type Suite } from '../suite.js';
import { textsOf, type Texts } from '../texts.js';

const CLIENTS = 4;
const MAX_REQUESTS = 2000;
const MAX_SECONDS = 10;

type Load = [name: string, path: string, body: (text: string, number: number) => object];

const ADD: Load = [
  'add one if new',
  '/records',
  (text, number) => ({ records: [{ id: `new-${number}`, text }], skipDuplicates: true }),
];
const LOADS: Load[] = [
  ['near-duplicates', '/query', (text) => ({ text, measure: 'jaccard', threshold: 0.7 })],
  ['ten nearest', '/query', (text) => ({ text })],
  ADD,
];
/** On an index with embeddings. */
const MEANING_LOADS: Load[] = [
  ['ten nearest by meaning', '/query', (text) => ({ text, measure: 'meaning' })],
  ['embed and add one if new', ADD[1], ADD[2]],
];

function post(url: string, body: object, agent: Agent): Promise<void> {
  return new Promise((resolve, reject) => {
    request(url, { method: 'POST', agent, headers: { 'content-type': 'application/json' } }, (response) => {
      text(response).then((answer) => (response.statusCode === 200 ? resolve() : reject(new Error(answer))), reject);
    })
      .on('error', reject)
      .end(JSON.stringify(body));
  });
}

/** Each client sends its next request when the last is answered. The first request warms up, and is timed apart. */
async function load(url: string, [first, ...bodies]: object[]): Promise<Record<string, string>> {
  const agent = new Agent({ keepAlive: true });
  const timed = async (body: object): Promise<number> => {
    const sent = performance.now();
    await post(url, body, agent);
    return performance.now() - sent;
  };
  const cold = await timed(first);
  const times: number[] = [];
  const started = performance.now();
  const runClient = async (): Promise<void> => {
    while (bodies.length > 0 && performance.now() - started < 1000 * MAX_SECONDS)
      times.push(await timed(bodies.pop()!));
  };
  await Promise.all(Array.from({ length: CLIENTS }, runClient));
  const seconds = (performance.now() - started) / 1000;
  agent.destroy();
  times.sort((a, b) => a - b);
  const percentile = (share: number): string => `${times[Math.ceil(share * times.length) - 1].toFixed(1)} ms`;
  return {
    sent: count(times.length),
    'a second': count(Math.round(times.length / seconds)),
    median: percentile(0.5),
    '99th percentile': percentile(0.99),
    first: `${cold.toFixed(0)} ms`,
  };
}

/** A larger corpus starts with a smaller one. These are the bodies that would come next, of which some repeat earlier ones. */
async function bodiesAfter(path: string, bytes: number): Promise<string[]> {
  const rows = createReadStream(path, { start: bytes }).pipe(parse({ to: MAX_REQUESTS + 1 }));
  return ((await rows.toArray()) as string[][]).map((row) => row.at(-1)!).filter((body) => /[a-z]{4} [a-z]/.test(body));
}

async function measureAt(
  corpus: Texts,
  size: number,
  path: string,
  measure?: 'meaning',
): Promise<Record<string, string>[]> {
  const stored = await corpus.first(size);
  await Index.addTo(path, stored.path, { measure });
  const file = megabytes((await stat(path)).size);
  const texts = await bodiesAfter((await corpus.first(corpus.size)).path, stored.bytes);
  const child = spawn(process.execPath, [CLI, 'serve', path, '--port', '0'], {
    stdio: ['ignore', 'pipe', 'inherit'],
    env: { ...environment(), TWINSIFT_TOKEN: '' },
  });
  const ended = once(child, 'close');
  try {
    const [url] = /http\S+/.exec(String(await Promise.race([once(child.stdout, 'data'), ended]))) ?? [];
    if (!url) throw new Error('the service did not start.');
    const rows = [];
    for (const [name, route, body] of measure ? MEANING_LOADS : LOADS)
      rows.push({ records: count(size), file, request: name, ...(await load(url + route, texts.map(body))) });
    return rows;
  } finally {
    child.kill();
    await ended;
    await rm(path);
  }
}

export const service: Suite = {
  title: 'The service on loopback',
  async run({ size = 1_000_000, ...settings }) {
    // That corpus is there already if the suites for large inputs have run.
    const larger = size === 1_000_000 ? STACKSAMPLE_QUESTIONS : size + MAX_REQUESTS + 1;
    const corpus = await textsOf({ ...settings, size: larger, verbatim: false });
    const folder = await mkdtemp(join(tmpdir(), 'twinsift-bench-'));
    try {
      const table = [];
      for (const part of [Math.ceil(size / 10), size])
        for (const measure of [undefined, 'meaning'] as const)
          table.push(...(await measureAt(corpus, part, join(folder, `${part}-${measure ?? 'words'}`), measure)));
      return {
        setup: `On ${corpus.noun}, ${CLIENTS} clients on the same machine, one run of up to ${count(MAX_REQUESTS)} requests or ${MAX_SECONDS} s a row.`,
        table,
        targets: [],
      };
    } finally {
      await rm(folder, { recursive: true });
    }
  },
};
