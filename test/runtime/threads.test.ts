import { readFileSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { dedup, groups, pairs, type PairsOptions } from '../../src/index.js';
import { matchingPairs, scoreAll } from '../reference/matching.js';
import { families, lightEdits } from '../support/collections.js';
import { temporaryFolder } from '../support/folder.js';
import { Random, times } from '../support/random.js';
import { foundPairs } from '../support/rows.js';
import { withWorkers } from '../support/workers.js';
import { documentOf, FORMATS, withDecoys } from '../support/documents.js';

const folder = temporaryFolder();
const random = new Random(3);
const texts = families(random, 200).map((text) => withDecoys(random, text));
const READING = { html: 'off', threshold: 0.4, shingle: 1 } as const;

/** One character for each byte. */
const bytesOf = (name: string): string => readFileSync(folder.path(name), 'latin1');

/** The kept records and the receipts tell where each record was taken to lie, and what it held. */
async function deduplicated(input: string | string[], options: PairsOptions) {
  const { result, busy } = await withWorkers(() =>
    dedup(input, { ...options, output: folder.path('kept'), removed: folder.path('removed.csv') }),
  );
  const { summary } = result;
  expect([summary.threads, busy + 1]).toEqual([options.threads, options.threads]);
  const { records, skipped, warnings } = summary;
  return { records, skipped, warnings, kept: bytesOf('kept'), removed: bytesOf('removed.csv') };
}

describe.each(FORMATS)('$file', (format) => {
  const expected = matchingPairs(scoreAll(texts.slice(0, 15), READING), READING);

  test.each(['\n', '\r\n', '\r'])('a split may fall on any byte, with lines that end in %j', async (lineEnd) => {
    const path = folder.write(
      format.file,
      documentOf(format, texts.slice(0, 15), lineEnd, (id) => id % 7 === 3),
    );
    expect(expected).not.toEqual([]);
    for (const splitSize of [1, 100]) {
      const found = await foundPairs(path, { ...READING, method: 'exact', onError: 'skip', threads: 1, splitSize });
      expect(found).toEqual(expected);
    }
  });

  test('dedup writes the same bytes and skips the same records on 1, 2 and 5 threads', async () => {
    const path = folder.write(
      format.file,
      documentOf(format, texts, '\r\n', (id) => id % 25 === 3),
    );
    const options = { ...READING, onError: 'skip' } as const;
    const whole = await deduplicated(path, { ...options, threads: 1 });
    expect(whole).toMatchObject({ records: 208, skipped: { malformed: 8 } });
    for (const [threads, splitSize] of [
      [1, 61],
      [2, 37],
      [5, 23],
    ]) {
      expect(await deduplicated(path, { ...options, threads, splitSize })).toEqual(whole);
    }
  });

  test('the first malformed record is the one reported, wherever the splits fall', async () => {
    const path = folder.write(
      format.file,
      documentOf(format, texts, '\n', (id) => id >= 150),
    );
    const failure = (options: PairsOptions) => pairs(path, options).toArray().catch(String);
    const whole = await failure({ threads: 1 });
    expect(whole).toMatch(/^InputError: .*, line \d+/);
    expect(await failure({ threads: 2, splitSize: 79 })).toBe(whole);
  });

  test('a small input starts no threads', async () => {
    const { summary } = await dedup(folder.write(format.file, documentOf(format, texts, '\n')), { threads: 5 });
    expect(summary).toMatchObject({ records: 200, threads: 1 });
  });
});

test('pairs and groups are the same bytes on 1, 2 and 5 threads, with enough to score for all', async () => {
  const many = random.shuffled(times(600, () => lightEdits(random, 4)).flat());
  const paths = FORMATS.map((format, i) =>
    folder.write(format.file, documentOf(format, many.slice(i * 600, (i + 1) * 600), '\n')),
  );
  for (const command of [pairs, groups]) {
    const outputs = new Set<string>();
    for (const threads of [1, 2, 5]) {
      const { result: summary, tasks } = await withWorkers(() =>
        command(paths, { threads, splitSize: 20_000 / threads }).write({ output: folder.path('out.csv') }),
      );
      expect(summary.threads).toBe(threads);
      if (threads > 1) expect(tasks).toEqual(expect.arrayContaining(['scan', 'verify']));
      expect(summary.pairs ?? summary.grouped).toBeGreaterThan(2000);
      outputs.add(bytesOf('out.csv'));
    }
    expect(outputs.size).toBe(1);
  }
});
