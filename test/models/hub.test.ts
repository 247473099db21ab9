// Fetching, from a server on this machine that answers as the Hub does.

import { createHash } from 'node:crypto';
import { mkdtempSync, readdirSync, readFileSync, readlinkSync, statSync } from 'node:fs';
import { createServer, type IncomingMessage, type RequestListener, type ServerResponse } from 'node:http';
import type { AddressInfo } from 'node:net';
import { join } from 'node:path';
import { afterAll, afterEach, beforeEach, describe, expect, test, vi } from 'vitest';
import { DEFAULT_REVISION } from '../../src/models/default.js';
import { hubSettings } from '../../src/models/hub/settings.js';
import { DEFAULT_MODEL, openModel } from '../../src/models/index.js';
import { Monitor, type Progress } from '../../src/runtime/monitor.js';
import { temporaryFolder } from '../support/folder.js';
import { embeddings, open, staticModelFiles, tokenizerOf } from '../support/models.js';
import { hasWriters, python, pythonInBackground } from '../support/python.js';

// As in an installed package, which has no .models/.
vi.mock('../../src/assets.js', async (original) => {
  const assets = await original<typeof import('../../src/assets.js')>();
  return { ...assets, builtPath: (name: string) => assets.builtPath(name.replace('.models', '.none')) };
});

const folder = temporaryFolder();
const [MAIN, OLD] = ['a'.repeat(40), 'b'.repeat(40)];
const REFS: Record<string, string> = { main: MAIN, 'refs/pr/1': OLD };
const modelWith = (value: number) => staticModelFiles(tokenizerOf('cat'), [[0], [value]]);
const { 'config.json': config, ...nested } = modelWith(4);
const NESTED = 'c'.repeat(40);
const COMMITS: Record<string, Record<string, Buffer>> = {
  [MAIN]: modelWith(1),
  [OLD]: modelWith(2),
  [DEFAULT_REVISION]: modelWith(3),
  [NESTED]: {
    'config_sentence_transformers.json': config,
    ...Object.fromEntries(Object.entries(nested).map(([file, bytes]) => [`0_StaticEmbedding/${file}`, bytes])),
  },
};

const sha256 = (bytes: Buffer) => createHash('sha256').update(bytes).digest('hex');
const gitHash = (bytes: Buffer) => createHash('sha1').update(`blob ${bytes.length}\0`).update(bytes).digest('hex');

let seen: { host: 'hub' | 'storage'; url: string; authorization: string | undefined }[];
let send: (response: ServerResponse, bytes: Buffer, file: string) => void;
let refuse: ((response: ServerResponse) => void) | undefined;
let home: string;

async function listen(host: 'hub' | 'storage', listener: RequestListener): Promise<string> {
  const server = createServer((request, response) => {
    seen.push({ host, url: request.url!, authorization: request.headers.authorization });
    listener(request, response);
  });
  await new Promise<void>((resolve) => server.listen(0, '127.0.0.1', resolve));
  afterAll(() => void server.close().closeAllConnections());
  return `http://127.0.0.1:${(server.address() as AddressInfo).port}`;
}

function serveBytes({ url }: IncomingMessage, response: ServerResponse): void {
  const [, commit, file] = /^\/bytes\/(\w+)\/(.*)/.exec(url!)!;
  response.setHeader('content-length', COMMITS[commit][file].length);
  send(response, COMMITS[commit][file], file);
}

const storage = await listen('storage', (request, response) =>
  serveBytes(request, response.setHeader('etag', '"own"')),
);
const hub = await listen('hub', (request, response) => {
  if (refuse) return refuse(response);
  if (request.url!.startsWith('/bytes/')) {
    const [, commit, file] = /^\/bytes\/(\w+)\/(.*)/.exec(request.url!)!;
    response.setHeader('x-repo-commit', commit).setHeader('etag', `W/"${gitHash(COMMITS[commit][file])}"`);
    return serveBytes(request, response);
  }
  const [, revision = '', file] = /\/resolve\/([^/]+)\/(.*)/.exec(request.url!) ?? [];
  const commit = REFS[decodeURIComponent(revision)] ?? revision;
  if (!COMMITS[commit]) return response.writeHead(404, { 'x-error-code': 'RevisionNotFound' }).end();
  const bytes = COMMITS[commit][file];
  response.setHeader('x-repo-commit', commit);
  if (!bytes) return response.writeHead(404, { 'x-error-code': 'EntryNotFound' }).end();
  if (file.endsWith('.json')) return response.writeHead(307, { location: `/bytes/${commit}/${file}` }).end();
  const linked = { 'x-linked-etag': `"${sha256(bytes)}"`, 'x-linked-size': bytes.length };
  return response.writeHead(302, { ...linked, location: `${storage}/bytes/${commit}/${file}` }).end();
});

beforeEach(() => {
  [seen, refuse, home] = [[], undefined, mkdtempSync(folder.path('home-'))];
  send = (response, bytes) => response.end(bytes);
  const unset = ['HF_HUB_OFFLINE', 'TRANSFORMERS_OFFLINE', 'HF_HUB_CACHE', 'HUGGINGFACE_HUB_CACHE', 'HF_TOKEN'];
  for (const name of unset) vi.stubEnv(name, undefined);
  vi.stubEnv('HF_ENDPOINT', `${hub}/`).stubEnv('HF_HOME', home);
});
afterEach(() => void vi.unstubAllEnvs());

const valueOf = async (name: string) => (await embeddings(name, ['cat']))[0][0];
const cached = (path = '') => join(home, 'hub/models--owner--name', path);
const cachedFiles = () =>
  readdirSync(cached(), { recursive: true, encoding: 'utf8' }).filter((path) => statSync(cached(path)).isFile());

test('fetches a model into the cache, with progress', async () => {
  const progress: Progress[] = [];
  await openModel('owner/name', new Monitor({ onProgress: (each) => progress.push(each) }));
  const weights = COMMITS[MAIN]['model.safetensors'];
  expect(progress.at(-1)).toMatchObject({ unit: 'bytes', done: weights.length, total: weights.length });
  expect(readFileSync(cached('refs/main'), 'utf8')).toBe(MAIN);
  expect(readlinkSync(cached(`snapshots/${MAIN}/model.safetensors`))).toBe(`../../blobs/${sha256(weights)}`);
  expect(cachedFiles()).toHaveLength(7);
});

test.each([
  ['owner/name', 1],
  ['owner/name@refs/pr/1', 2],
  [`owner/name@${OLD}`, 2],
  [DEFAULT_MODEL, 3],
  [`owner/name@${NESTED}`, 4],
])('%s is the right commit, and then needs no network', async (name, value) => {
  expect(await valueOf(name)).toBe(value);
  seen = [];
  expect(await valueOf(name)).toBe(value);
  expect(seen).toEqual([]);
});

test('takes all files from one commit, though the branch moves', async () => {
  await open('owner/name');
  expect(seen.filter(({ url }) => url.includes('/main/'))).toHaveLength(1);
});

test('sends the token to the Hub alone', async () => {
  vi.stubEnv('HF_TOKEN', 'made-up');
  await open('owner/name');
  expect(new Set(seen.map(({ host, authorization }) => `${host} ${authorization}`))).toEqual(
    new Set(['hub Bearer made-up', 'storage undefined']),
  );
});

test('lets several jobs fetch at once', async () => {
  expect(await Promise.all([1, 2, 3, 4].map(() => valueOf('owner/name')))).toEqual([1, 1, 1, 1]);
  expect(cachedFiles()).toHaveLength(7);
});

describe.each(['tokenizer.json', 'model.safetensors'])('keeps nothing of %s', (spoiled) => {
  test.each<[string, (response: ServerResponse, bytes: Buffer, stop: AbortController) => void, RegExp]>([
    ['if it is changed', (response, bytes) => response.end(Buffer.from(bytes).fill(7, 9, 10)), /not match its hash/],
    [
      'if it is cut',
      (response, bytes) => response.write(bytes.subarray(0, 9), () => response.destroy()),
      /--model FOLDER/,
    ],
    [
      'if the job is stopped',
      (response, _, stop) => response.write('x', () => stop.abort(new Error('enough'))),
      /enough/,
    ],
  ])('%s', async (_, spoil, message) => {
    const [stop, whole] = [new AbortController(), send];
    send = (response, bytes, file) => (file === spoiled ? spoil(response, bytes, stop) : response.end(bytes));
    await expect(openModel('owner/name', new Monitor({ signal: stop.signal }))).rejects.toThrow(message);
    expect(cachedFiles().filter((path) => path.includes(spoiled) || /incomplete|refs/.test(path))).toEqual([]);
    send = whole;
    expect(await valueOf('owner/name')).toBe(1);
  });
});

test('asks nothing when offline, and says how to pass a folder', async () => {
  vi.stubEnv('HF_HUB_OFFLINE', 'True');
  await expect(open('owner/name')).rejects.toThrow(
    /HF_HUB_OFFLINE is set.\n.*hf download owner\/name .*--model FOLDER/,
  );
  expect(seen).toEqual([]);
});

test.each<[number, Record<string, string>, RegExp]>([
  [401, {}, /no such folder, and .* shows no such model.\n.*HF_TOKEN/],
  [403, { 'x-error-code': 'GatedRepo' }, /gated/],
  [404, { 'x-error-code': 'RevisionNotFound' }, /no revision main/],
  [503, {}, /status 503.\n.*--model FOLDER/],
  [302, { location: '/again' }, /too many redirects/],
  [200, {}, /names no commit or no hash/],
  [200, { 'x-repo-commit': MAIN, etag: '"../../elsewhere"' }, /names no commit or no hash/],
])('explains status %i with %j', async (status, headers, message) => {
  refuse = (response) => response.writeHead(status, headers).end();
  await expect(open('owner/name')).rejects.toThrow(message);
  expect(readdirSync(home)).toEqual([]);
});

test.each(['name', './missing/folder', 'owner/name@../x', 'a/b/c'])('does not ask for %s', async (name) => {
  await expect(open(name)).rejects.toThrow(/neither a folder nor a name/);
  expect(seen).toEqual([]);
});

test('finds the cache where huggingface_hub does', () => {
  expect(hubSettings({ XDG_CACHE_HOME: '/x' }).cache).toBe('/x/huggingface/hub');
  expect(hubSettings({ XDG_CACHE_HOME: '/x', HF_HOME: '/h' }).cache).toBe('/h/hub');
  expect(hubSettings({ HF_HOME: '/h', HF_HUB_CACHE: '/c' }).cache).toBe('/c');
});

describe.runIf(hasWriters)('shares its cache with huggingface_hub', () => {
  test('which reads what it has fetched', async () => {
    await open('owner/name');
    const found = python(
      home,
      `
      import json, huggingface_hub as hub
      scan = hub.scan_cache_dir("hub")
      path = hub.hf_hub_download("owner/name", "config.json", cache_dir="hub")
      print(json.dumps([len(scan.warnings), [repo.nb_files for repo in scan.repos], json.load(open(path))]))`,
    );
    expect(found).toEqual([0, [3], { model_type: 'model2vec' }]);
  });

  test('and reads what that has fetched', async () => {
    await pythonInBackground(`
import huggingface_hub as hub
for file in ${JSON.stringify(Object.keys(COMMITS[MAIN]))}: hub.hf_hub_download("owner/name", file)`);
    vi.stubEnv('HF_HUB_OFFLINE', '1');
    expect(await valueOf('owner/name')).toBe(1);
  });
});
