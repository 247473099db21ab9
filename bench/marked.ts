// Collections in which people have marked the duplicates.

import { existsSync, mkdirSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { basename, join } from 'node:path';
import { parse } from 'csv-parse/sync';
import { QUESTION, rowsOf } from './dumps.js';
import { CACHE } from './paths.js';

export interface Marked {
  kind: 'Stack Exchange' | 'bug reports' | 'Quora';
  name: string;
  path: string;
  /** What twinsift needs to read it, and its title and text. */
  options: string[];
  columns: string;
  records: number;
  /** Each as `duplicate,original`. */
  pairs: string[];
  /** Pairs that were judged to be no duplicates. */
  others?: string[];
}

const DUPLICATE = '3';

/** The pairs of PostLinks.xml whose two questions are both in the dump. */
export async function markedDump(folder: string): Promise<Marked> {
  const posts = await rowsOf(folder, 'Posts.xml');
  const questions = new Set(posts.filter((post) => post.PostTypeId === QUESTION).map((post) => post.Id));
  const links = (await rowsOf(folder, 'PostLinks.xml')).filter(
    (link) => link.LinkTypeId === DUPLICATE && questions.has(link.PostId) && questions.has(link.RelatedPostId),
  );
  return {
    kind: 'Stack Exchange',
    name: basename(folder),
    path: join(folder, 'Posts.xml'),
    options: ['--where', `PostTypeId=${QUESTION}`],
    columns: 'Title,Body',
    records: questions.size,
    pairs: [...new Set(links.map((link) => `${link.PostId},${link.RelatedPostId}`))],
  };
}

/** A project of GitBugs. It does not say which of two came first, so each pair counts both ways. */
function markedBugs(folder: string, list: string): Marked {
  const path = join(folder, list.replace('-combined', ''));
  const read = (file: string): Record<string, string>[] => parse(readFileSync(file), { columns: true, bom: true });
  const ids = new Set(read(path).map((report) => report['Issue id']));
  const pairs = read(join(folder, list)).flatMap(({ 'Issue id': id, 'Duplicate id': others }) =>
    others
      .split(/,\s*/)
      .flatMap((other) => (ids.has(id) && ids.has(other) ? [`${id},${other}`, `${other},${id}`] : [])),
  );
  const [options, columns] = [['--id', 'Issue id'], 'Summary,Description'];
  return {
    kind: 'bug reports',
    name: basename(folder),
    path,
    options,
    columns,
    records: ids.size,
    pairs: [...new Set(pairs)],
  };
}

/** Lines of two questions and a 1 or a 0, with tabs between. All distinct questions make one collection. */
function markedQuestions(folder: string, list: string): Marked {
  const ids = new Map<string, number>();
  const idOf = (text: string): number => ids.get(text) ?? ids.set(text, ids.size).size - 1;
  const [pairs, others]: string[][] = [[], []];
  for (const line of readFileSync(join(folder, list), 'utf8').trimEnd().split('\n')) {
    const [one, other, label] = line.split('\t');
    if (one !== other) (label === '1' ? pairs : others).push(`${idOf(one)},${idOf(other)}`);
  }
  const path = join(CACHE, 'questions.jsonl');
  mkdirSync(CACHE, { recursive: true });
  writeFileSync(path, [...ids].map(([text, id]) => `${JSON.stringify({ id, text })}\n`).join(''));
  return {
    kind: 'Quora',
    name: basename(folder),
    path,
    options: [],
    columns: 'text',
    records: ids.size,
    pairs,
    others,
  };
}

/** Undefined if the folder is of none of the three kinds. */
export async function markedIn(folder: string): Promise<Marked | undefined> {
  if (existsSync(join(folder, 'PostLinks.xml'))) return markedDump(folder);
  const [bugs, questions] = ['-combined.csv', '.tsv'].map((end) =>
    readdirSync(folder).find((name) => name.endsWith(end)),
  );
  return bugs ? markedBugs(folder, bugs) : questions ? markedQuestions(folder, questions) : undefined;
}
