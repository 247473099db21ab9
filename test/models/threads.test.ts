// Models on worker threads, in the built package.

import { spawnSync } from 'node:child_process';
import { cpSync, mkdirSync, readdirSync, symlinkSync } from 'node:fs';
import { resolve } from 'node:path';
import { describe, expect, test } from 'vitest';
import { pairs } from '../../src/index.js';
import { temporaryFolder } from '../support/folder.js';
import { hasModels, MINILM, POTION } from '../support/models.js';
import { withWorkers } from '../support/workers.js';

const folder = temporaryFolder();

function posts(count: number, sentences: number): string {
  const lines = Array.from({ length: count }, (_, i) => `Crème number ${i} is on shelf ${i % 7}. `.repeat(sentences));
  return folder.write(`${count}.txt`, lines.join('\n'));
}

const node = (...words: string[]) => spawnSync(process.execPath, words, { encoding: 'utf8' });

describe.runIf(hasModels)('on worker threads', () => {
  test.each([
    ['a static model', POTION, 3000],
    ['a transformer', MINILM, 100],
  ])('%s gives the same pairs', async (_, model, count) => {
    const input = posts(count, 1);
    const found = (threads: number) =>
      pairs(input, { measure: 'meaning', model, wordWeight: 0, top: 200, threads, splitSize: '1K' }).toArray();
    const { result, tasks } = await withWorkers(() => found(3));
    expect(tasks).toContain('embed');
    expect(result).not.toEqual([]);
    expect(result).toEqual(await found(1));
  });

  test('only as many threads load a transformer as --memory has room for', { timeout: 120_000 }, async () => {
    const input = posts(70, 1);
    const job = async (memory: string) => {
      const results = pairs(input, { measure: 'meaning', model: MINILM, top: 5, threads: 2, splitSize: '256', memory });
      const { result, tasks } = await withWorkers(() => results.toArray());
      return { result, isShared: tasks.includes('embed'), ...results.summary };
    };
    const { result, isShared } = await job('1G');
    expect(isShared).toBe(true);
    expect(await job('450M')).toMatchObject({ result, isShared: false, threads: 2, warnings: [] });
    const warnings = [expect.stringMatching(/MiniLM.* may take this job to .* --memory/)];
    expect(await job('256M')).toMatchObject({ result, isShared: false, warnings });
  });

  test.each([
    ['is stopped', 'stop.abort()', 0],
    ['exits', 'process.exit(7)', 7],
  ])('a transformer does not abort a process that %s', (_, ending, expected) => {
    const program = `
      import { pairs } from './dist/index.js';
      const stop = new AbortController();
      // A worker that has finished one batch is at the next.
      process.on('worker', (worker) => worker.on('message', ({ result }) => result?.embeddings && setTimeout(() => ${ending}, 50)));
      const options = { measure: 'meaning', model: ${JSON.stringify(MINILM)}, threads: 2, splitSize: '1K', signal: stop.signal };
      await pairs(${JSON.stringify(posts(2000, 8))}, options).toArray().catch((error) => console.log(error.name));`;
    const { status, stdout, stderr } = node('--input-type=module', '-e', program);
    expect({ status, stdout, stderr }).toEqual({
      status: expected,
      stdout: expected ? '' : 'AbortError\n',
      stderr: '',
    });
  });
});

test.runIf(hasModels)('without ONNX Runtime, a transformer says how to install it', () => {
  cpSync('dist', folder.path('package/dist'), { recursive: true });
  mkdirSync(folder.path('package/node_modules'));
  for (const name of readdirSync('node_modules').filter((name) => !name.startsWith('onnxruntime')))
    symlinkSync(resolve('node_modules', name), folder.path(`package/node_modules/${name}`));
  const run = (model: string) =>
    node(folder.path('package/dist/cli.cjs'), 'pairs', posts(3, 1), '--measure', 'meaning', '--model', model);
  expect(run(MINILM)).toMatchObject({
    status: 1,
    stderr: expect.stringMatching(/not installed.\n.*npm install onnxruntime-node/),
  });
  expect(run(POTION).status).toBe(0);
});
