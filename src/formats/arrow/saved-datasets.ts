// The folders of Hugging Face's `save_to_disk`. A Dataset is the shards that its state.json lists, and a DatasetDict
// has one for each split that its dataset_dict.json lists.

import { createHash } from 'node:crypto';
import { existsSync, readFileSync } from 'node:fs';
import { basename, dirname, join, resolve } from 'node:path';
import { InputError } from '../../errors.js';
import type { Monitor } from '../../runtime/monitor.js';
import { listed, printable } from '../../wording.js';
import type { Copy, FolderLayout } from '../format.js';

const [STATE, INFO, DICT] = ['state.json', 'dataset_info.json', 'dataset_dict.json'];
/** What `map` and `filter` leave beside the shards. */
const CACHE = /^cache-[\da-f]+(_\d+_of_\d+)?\.arrow$/;

interface State {
  _data_files: { filename: string }[];
  _fingerprint: string;
  _split: string | null;
}

interface Info {
  features?: Record<string, unknown> | null;
  splits?: Record<string, Record<string, unknown>> | null;
  dataset_size?: number | null;
  download_size?: number | null;
  size_in_bytes?: number | null;
}

const named = (paths: readonly string[]): string => listed(paths.map(printable), 'and', 3);

function readJson<Content>(path: string, isSound: (content: Content) => boolean = () => true): Content {
  try {
    const content = JSON.parse(readFileSync(path, 'utf8')) as Content;
    if (!content || !isSound(content)) throw new Error('it lists no files');
    return content;
  } catch (error) {
    throw new InputError(
      `${path} cannot be read as part of a saved dataset: ${(error as Error).message}.\nSave the dataset again, or name its .arrow files.`,
    );
  }
}

const isDataset = (folder: string): boolean => [STATE, INFO].every((name) => existsSync(join(folder, name)));

const stateOf = (folder: string): State =>
  readJson<State>(join(folder, STATE), (state) => state._data_files.every(({ filename }) => !!filename.length));

const splitsOf = (folder: string): string[] =>
  readJson<{ splits: string[] }>(join(folder, DICT), ({ splits }) => splits.every((name) => !!name.length)).splits;

/** The shards, in the order in which `load_from_disk` gives their rows. */
function shardsOf(folder: string, isDict: boolean): string[] {
  if (isDict) return splitsOf(folder).flatMap((split) => shardsOf(join(folder, split), false));
  return stateOf(folder)._data_files.map(({ filename }) => join(folder, filename));
}

/** For shards that come without a list: by a glob, in an archive, or in the cache that `load_dataset` fills. */
function withoutBookkeeping(
  paths: readonly string[],
  monitor: Monitor,
  isThere: (path: string) => boolean,
): readonly string[] {
  const isCache = (path: string): boolean => CACHE.test(basename(path));
  const shards = paths.filter((path) => path.endsWith('.arrow') && !isCache(path));
  const folders = new Set(
    [...new Set(shards.map((path) => dirname(path)))].filter((folder) => isThere(join(folder, INFO))),
  );
  if (folders.size === 0) return paths;
  const parents = new Set([...folders].map((folder) => dirname(folder)));
  const isLeftOut = (path: string): boolean =>
    basename(path) === DICT
      ? parents.has(dirname(path))
      : folders.has(dirname(path)) && (isCache(path) || [STATE, INFO].includes(basename(path)));
  const caches = paths.filter((path) => isCache(path) && isLeftOut(path));
  if (caches.length > 0) monitor.note(`left out ${named(caches)}, in which datasets caches its results.`);
  return paths.filter((path) => !isLeftOut(path));
}

function withListedShards(paths: readonly string[], monitor: Monitor): readonly string[] {
  const called = (name: string): string[] => paths.filter((path) => basename(path) === name);
  const marks = [...called(DICT), ...called(STATE).filter((path) => isDataset(dirname(path)))];
  if (marks.length === 0) return paths;
  const spellings = new Map(paths.map((path) => [resolve(path), path]));
  // By folder. A dataset's shards take the place of its first file, and its other files go.
  const datasets = new Map<string, string[]>();
  for (const mark of marks) {
    const isDict = basename(mark) === DICT;
    if (datasets.has(resolve(dirname(mark)))) continue;
    const shards = shardsOf(dirname(mark), isDict).map((path) => {
      const given = spellings.get(resolve(path));
      if (given) return given;
      throw new InputError(
        `${path} is part of a saved dataset, but ${existsSync(path) ? 'is not among the inputs' : 'is missing'}.\nPass the whole folder as save_to_disk wrote it, or name only its .arrow files.`,
      );
    });
    for (const split of ['.', ...(isDict ? splitsOf(dirname(mark)) : [])])
      datasets.set(resolve(dirname(mark), split), shards);
  }
  const shardSet = new Set([...datasets.values()].flat());
  const strays: string[] = [];
  const claimed = paths.flatMap((path) => {
    const shards = datasets.get(resolve(dirname(path)));
    if (!shards) return path;
    const isOwn = [STATE, INFO, DICT].includes(basename(path)) || shardSet.has(path);
    if (!isOwn) strays.push(path);
    return shards.splice(0);
  });
  if (strays.length > 0)
    monitor.note(`left out ${named(strays)}, as a saved dataset is only the files that its ${STATE} lists.`);
  return claimed;
}

const sum = (numbers: readonly number[]): number => numbers.reduce((total, number) => total + number, 0);
const asJson = (content: object): string => JSON.stringify(content, null, 2);

/** A split's dataset_info.json has the counts of all splits. `copies` has those that were rewritten. */
function withCounts(info: Info, copies: ReadonlyMap<string | null, readonly Copy[]>): Info {
  if (!info.splits) return info;
  for (const [name, split] of Object.entries(info.splits)) {
    const records = copies.get(name)?.map((copy) => copy.records);
    if (!records) continue;
    split.num_examples = sum(records);
    split.num_bytes = sum(copies.get(name)!.map(({ size }) => size));
    if (split.shard_lengths) split.shard_lengths = records;
    delete split.original_shard_lengths;
  }
  if (info.dataset_size) info.dataset_size = sum(Object.values(info.splits).map((split) => Number(split.num_bytes)));
  if (info.size_in_bytes) info.size_in_bytes = (info.dataset_size ?? 0) + (info.download_size ?? 0);
  return info;
}

function* describe(copies: readonly Copy[]): Generator<[string, string]> {
  const bySource = new Map(copies.map((copy) => [resolve(copy.source), copy]));
  const datasets = [...new Set([...bySource.keys()].map((path) => dirname(path)))]
    .filter(isDataset)
    .map((folder) => ({
      folder,
      state: stateOf(folder),
      shards: shardsOf(folder, false).map((path) => bySource.get(path)!),
    }))
    .filter(({ shards }) => shards.length > 0 && shards.every(Boolean));

  for (const own of datasets) {
    const { folder, state, shards } = own;
    const [parent, target] = [dirname(folder), dirname(shards[0].target)];
    const splits = target !== '.' && existsSync(join(parent, DICT)) ? splitsOf(parent) : [];
    const siblings = datasets.filter((other) => splits.some((split) => other.folder === join(parent, split)));
    if (siblings[0] === own && siblings.length === splits.length)
      yield [join(dirname(target), DICT), asJson({ splits })];

    // `datasets` finds cached results by the fingerprint, so other rows must have another.
    const kept = JSON.stringify([state._fingerprint, shards.map(({ digest, added }) => [digest, added])]);
    const _fingerprint = createHash('sha256').update(kept).digest('hex').slice(0, 16);
    yield [join(target, STATE), asJson({ ...state, _fingerprint })];
    const counted = new Map([...siblings, own].map((each) => [each.state._split, each.shards]));
    const info = withCounts(readJson<Info>(join(folder, INFO)), counted);
    for (const { name, type } of shards[0].added)
      if (info.features) info.features[name] = { dtype: type, _type: 'Value' };
    yield [join(target, INFO), asJson(info)];
  }
}

export const savedDatasets: FolderLayout = {
  title: 'a saved Hugging Face dataset',
  marks: [STATE, INFO],
  claim: (paths, monitor) => withoutBookkeeping(withListedShards(paths, monitor), monitor, existsSync),
  claimMembers: (paths, monitor) =>
    withoutBookkeeping(paths, monitor, (path) => paths.some((each) => resolve(each) === resolve(path))),
  describe,
};
