import { describe, expect, test } from 'vitest';
import { DEFAULT_MODEL } from '../../src/models/index.js';
import { temporaryFolder } from '../support/folder.js';
import { embeddings, hasModels, largestDifference, POTION } from '../support/models.js';
import { hasWriters, python } from '../support/python.js';

const folder = temporaryFolder();

const TEXTS = [
  'How do I undo the last commit?',
  '',
  ' \n',
  '🦀🦀',
  'Crème brûlée, s’il vous plaît 🦀 [MASK]',
  'Как отменить последний коммит?',
  '如何撤销上一次提交？',
  'a, '.repeat(400) + 'the end',
  '🦀 '.repeat(500) + 'unknown tokens count towards the limit '.repeat(9),
  '🦀'.repeat(1000) + ' internationalization'.repeat(200) + ' the end',
];

/** Runs Python that leaves a model in the folder `name`, and compares with what Model2Vec makes of it. */
async function expectSameAsModel2Vec(name: string, program: string, tolerance = 1e-5) {
  folder.write('texts.json', JSON.stringify(TEXTS));
  const expected: number[][] = python(
    folder.path(''),
    `
    import json, numpy as np
    from model2vec import StaticModel
    texts = json.load(open("texts.json"))
    ${program}
    print(json.dumps(StaticModel.from_pretrained("${name}").encode(texts).tolist()))`,
  );
  const rows = await embeddings(name === POTION ? DEFAULT_MODEL : folder.path(name), TEXTS);
  rows.forEach((row, i) => expect(largestDifference(row, expected[i]), TEXTS[i].slice(0, 40)).toBeLessThan(tolerance));
}

describe.runIf(hasModels && hasWriters)('a static model embeds as Model2Vec does', () => {
  test('the default', () => expectSameAsModel2Vec(POTION, ''));
});
