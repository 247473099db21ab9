import { parse } from 'csv-parse/sync';
import { mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { describe, expect, onTestFinished, test } from 'vitest';
import { CSV_HEADER, csvRow } from '../bench/corpus/csv.js';
import { records, type Corpus } from '../bench/corpus/records.js';
import { writeCorpus } from '../bench/corpus/write.js';

const csv = (corpus: Corpus) => CSV_HEADER + Array.from(records(corpus), csvRow).join('');
const bodies = (kind: Corpus['kind'], size: number) =>
  Array.from(records({ kind, size, seed: 1 }), (post) => post.Body);

function shingles(html: string): Set<string> {
  const text = html.replace(/<[^>]*>|&\w+;/g, ' ').toLowerCase();
  const words = text.match(/[\p{L}\p{N}]+/gu) ?? [];
  return new Set(words.slice(2).map((word, i) => `${words[i]} ${words[i + 1]} ${word}`));
}

/** For each text but the first, its highest Jaccard similarity to an earlier one. */
function bestEarlierScores(texts: string[]): number[] {
  const sets = texts.map(shingles);
  const holders = new Map<string, number[]>();
  const scores = sets.map((set, position) => {
    const shared = new Uint32Array(position);
    for (const shingle of set) {
      const earlier = holders.get(shingle) ?? [];
      for (const other of earlier) shared[other]++;
      earlier.push(position);
      holders.set(shingle, earlier);
    }
    return shared.reduce((best, both, other) => Math.max(best, both / (set.size + sets[other].size - both)), 0);
  });
  return scores.slice(1);
}

describe('the benchmark corpora', { timeout: 60_000 }, () => {
  const questions: Corpus = { kind: 'questions', size: 4500, seed: 1 };

  test('a seed gives the same bytes in one process as in several, and another seed gives others', async () => {
    const folder = mkdtempSync(join(tmpdir(), 'twinsift-corpus-'));
    onTestFinished(() => rmSync(folder, { recursive: true }));
    const path = join(folder, 'questions.csv');
    await writeCorpus(questions, path);
    expect(readFileSync(path).equals(Buffer.from(csv(questions)))).toBe(true);
    expect(csv({ ...questions, size: 5, seed: 2 })).not.toBe(csv({ ...questions, size: 5 }));
  });

  test('csv-parse reads back the records', () => {
    const corpus = { ...questions, size: 500 };
    const asText = Array.from(records(corpus), (post) => Object.values(post).map(String));
    const header = ['Id', 'OwnerUserId', 'CreationDate', 'ClosedDate', 'Score', 'Title', 'Body'];
    expect(parse(csv(corpus))).toEqual([header, ...asText]);
  });

  test('a question takes about 1.7 kB', () => {
    const mean = Buffer.byteLength(csv(questions)) / questions.size;
    expect(mean).toBeGreaterThan(1630);
    expect(mean).toBeLessThan(1790);
  });

  test('1% of questions are copies, and 4% are edited to either side of 0.7', () => {
    const scores = bestEarlierScores(bodies('questions', questions.size));
    const share = (test: (score: number) => boolean) => scores.filter(test).length / scores.length;
    expect(share((score) => score === 1)).toBeCloseTo(0.01, 2);
    expect(share((score) => score >= 0.7 && score < 1)).toBeCloseTo(0.02, 2);
    expect(share((score) => score > 0.25 && score < 0.7)).toBeCloseTo(0.02, 2);
  });

  test('copies are equal, light edits differ but match, and boilerplate just fails to match', () => {
    expect(new Set(bodies('copies', 200)).size).toBe(1);

    const edits = bodies('edits', 200);
    expect(new Set(edits).size).toBe(200);
    expect(Math.min(...bestEarlierScores(edits))).toBeGreaterThan(0.8);

    const postings = bestEarlierScores(bodies('boilerplate', 200));
    expect(Math.min(...postings)).toBeGreaterThan(0.64);
    expect(Math.max(...postings)).toBeLessThan(0.68);
  });
});
