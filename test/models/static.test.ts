import { readFileSync, truncateSync, writeFileSync } from 'node:fs';
import { beforeAll, describe, expect, test } from 'vitest';
import { createEmbedder, DEFAULT_MODEL, scriptWarning } from '../../src/models/index.js';
import type { Model } from '../../src/models/model.js';
import { temporaryFolder } from '../support/folder.js';
import {
  embeddings,
  hasModels,
  largestDifference,
  open,
  POTION,
  tokenizerOf,
  writeStaticModel,
} from '../support/models.js';
import { hasWriters, python } from '../support/python.js';

const folder = temporaryFolder();

const TEXTS = [
  'How do I undo the last commit?',
  '',
  ' \n',
  '🦀🦀',
  'Crème brûlée, s’il vous plaît 🦀 [MASK]',
  'Как отменить  последний коммит?',
  '如何撤销上一次提交？ a𠀀b',
  'ΟΔΟΣ ΟΔΥΣΣΕΥΣ',
  'मैं पिछला कमिट कैसे हटाऊँ? ｆｕｌｌ width',
  'a, '.repeat(400) + 'the end',
  '🦀 '.repeat(500) + 'unknown tokens count towards the limit '.repeat(9),
  '🦀'.repeat(1000) + ' internationalization'.repeat(200) + ' the end',
];

/** Saves models of each kind, and prints what Model2Vec makes of the texts with them. */
const MODEL2VEC = `
  import json, os, shutil, numpy as np
  from model2vec import StaticModel
  from safetensors.numpy import save_file
  from tokenizers import Regex, Tokenizer, models, normalizers, pre_tokenizers, trainers

  texts = json.load(open("texts.json"))
  random = np.random.default_rng(1)
  bert = Tokenizer.from_file(${JSON.stringify(`${POTION}/tokenizer.json`)})
  size = bert.get_vocab_size()
  names = []

  def save(name, tokenizer=bert, dtype="float32", rows=None, **settings):
      vectors = random.normal(size=(rows or tokenizer.get_vocab_size(), 37)) * (30 if dtype == "int8" else 1)
      StaticModel(vectors.clip(-127, 127).astype(dtype), tokenizer, **settings).save_pretrained(name)
      names.append(name)

  def trained(model, trainer, normalizer, pre_tokenizer):
      tokenizer = Tokenizer(model)
      tokenizer.normalizer, tokenizer.pre_tokenizer = normalizer, pre_tokenizer
      tokenizer.train_from_iterator([text[:60].replace("🦀", "") for text in texts], trainer)
      return tokenizer

  for dtype in ["float16", "float64", "int8"]: save(dtype, dtype=dtype, normalize=True)
  save("mean", normalize=False)
  save("unlimited", max_length=None)
  save("short", max_length=5)
  save("quantized", rows=50, token_mapping=random.integers(50, size=size), weights=random.random(size))

  unknown = {"special_tokens": ["<unk>"], "show_progress": False}
  spaces = normalizers.Sequence([normalizers.NFKC(), normalizers.Replace(Regex(" {2,}"), " ")])
  unigram = trainers.UnigramTrainer(unk_token="<unk>", **unknown)
  save("unigram", trained(models.Unigram(), unigram, spaces, pre_tokenizers.Metaspace()))
  bpe = trainers.BpeTrainer(vocab_size=500, initial_alphabet=pre_tokenizers.ByteLevel.alphabet(), show_progress=False)
  save("byte-bpe", trained(models.BPE(), bpe, None, pre_tokenizers.ByteLevel()))
  bpe = trainers.BpeTrainer(vocab_size=200, **unknown)
  save("bpe", trained(models.BPE(unk_token="<unk>"), bpe, normalizers.NFC(), pre_tokenizers.Whitespace()))
  bpe = trainers.BpeTrainer(vocab_size=200, show_progress=False)
  save("bpe-without-unknown", trained(models.BPE(), bpe, None, pre_tokenizers.Metaspace()), max_length=400)
  words = trainers.WordLevelTrainer(**unknown)
  save("words", trained(models.WordLevel(unk_token="<unk>"), words, None, pre_tokenizers.Whitespace()))

  for name, part in [("sentence-transformers", "."), ("nested", "0_StaticEmbedding")]:
      os.makedirs(os.path.normpath(f"{name}/{part}"))
      json.dump({}, open(f"{name}/config_sentence_transformers.json", "w"))
      bert.save(f"{name}/{part}/tokenizer.json")
      save_file({"embedding.weight": random.normal(size=(size, 8)).astype("float32")}, f"{name}/{part}/model.safetensors")
      names.append(name)

  paths = {name: name for name in names} | {"default": ${JSON.stringify(POTION)}}
  print(json.dumps({name: StaticModel.from_pretrained(path).encode(texts).tolist() for name, path in paths.items()}))`;

const warningFor = (model: Model, texts: string[]) =>
  scriptWarning(
    model,
    texts.map((text) => ({ title: '', text })),
  );

describe.runIf(hasModels && hasWriters)('a static model embeds as Model2Vec does', () => {
  let expected: Record<string, number[][]>;
  beforeAll(() => {
    folder.write('texts.json', JSON.stringify(TEXTS));
    expected = python(folder.path(''), MODEL2VEC);
  });

  test.each([
    ...['default', 'float16', 'float64', 'int8', 'mean', 'unlimited', 'short', 'quantized'],
    ...['unigram', 'byte-bpe', 'bpe', 'bpe-without-unknown', 'words', 'sentence-transformers', 'nested'],
  ])('%s', async (name) => {
    const rows = await embeddings(name === 'default' ? DEFAULT_MODEL : folder.path(name), TEXTS);
    // Model2Vec rounds its results to the type of the table.
    const tolerance = name === 'float16' ? 5e-3 : 1e-4;
    expect(TEXTS.filter((_, i) => !(largestDifference(rows[i], expected[name][i]) < tolerance))).toEqual([]);
  });
});

describe.runIf(hasModels)('the default model', () => {
  test('gives a text the same row in any batch, and after being posted', async () => {
    const model = await open(DEFAULT_MODEL);
    const together = await (await createEmbedder(model)).embed(TEXTS);
    const other = await createEmbedder(structuredClone(model));
    for (let i = TEXTS.length; i-- > 0;)
      expect(await other.embed([TEXTS[i]])).toEqual(together.subarray(256 * i, 256 * (i + 1)));
  });

  test('warns of texts in another script, and not of a quoted word', async () => {
    const model = await open(DEFAULT_MODEL);
    expect(warningFor(model, [TEXTS[0], TEXTS[4], 'What does привет mean in English?', '42', ''])).toBeUndefined();
    expect(warningFor(model, [])).toBeUndefined();
    expect(warningFor(model, [TEXTS[5]])).toMatch(/^the text is .*Cyrillic.*\n.*--model/);
    expect(warningFor(model, [TEXTS[0], TEXTS[6]])).toMatch(/50% of the texts .*Han/);
  });
});

describe('a small model', () => {
  const ROWS = [[9], [1], [3]];
  const small = (name: string, rows = ROWS, config = {}) =>
    writeStaticModel(folder.path(name), tokenizerOf('кот', 'пес'), rows, config);

  test('knows the script of its vocabulary', async () => {
    const model = await open(small('cyrillic'));
    expect(warningFor(model, ['кот и пёс'])).toBeUndefined();
    expect(warningFor(model, ['cats and dogs'])).toMatch(/Latin/);
  });

  test('has a digest that follows its contents, and not its place', async () => {
    const folders = [small('a'), small('b'), small('c', [[9], [1], [4]]), small('d', ROWS, { max_length: 9 })];
    const digests = await Promise.all(folders.map(async (path) => (await open(path)).digest));
    expect(digests.map((digest) => digests.indexOf(digest))).toEqual([0, 0, 2, 3]);
  });

  test.each<[string, (path: string) => void, RegExp]>([
    ['model.safetensors', (path) => truncateSync(path, readFileSync(path).length - 1), /damaged.*cut short/],
    ['model.safetensors', (path) => truncateSync(path, 0), /damaged.*no safetensors header/],
    ['model.safetensors', (path) => writeFileSync(path, 'version https://git-lfs.github.com/spec/v1'), /git lfs pull/],
    ['tokenizer.json', (path) => truncateSync(path, 20), /tokenizer.json is damaged/],
    ['tokenizer.json', (path) => writeFileSync(path, JSON.stringify(tokenizerOf('a'))), /for 3 tokens.* has 2/],
  ])('is refused with a bad %s (%#)', async (file, spoil, message) => {
    spoil(`${small('bad')}/${file}`);
    await expect(open(folder.path('bad'))).rejects.toThrow(message);
  });

  test('never gives NaN', async () => {
    await expect(embeddings(small('nan', [[0], [NaN], [1]]), ['кот'])).rejects.toThrow(/NaN or infinite/);
  });
});
