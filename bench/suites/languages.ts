import { mkdir, rm, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { dumpsWith, QUESTION, rowsOf, type Row } from '../dumps.js';
import { count, share } from '../figures.js';
import { runJob } from '../job.js';
import { CACHE } from '../paths.js';
import type { Suite } from '../suite.js';
import { twinsift } from '../twinsift.js';

/** What the detector knows. In lower case, each is also a tag on Stack Overflow. */
const LANGUAGES = new Set(
  'c c# c++ clojure css dart dockerfile elixir go html java javascript json julia kotlin lua markdown pascal php python ruby rust sql typescript yaml'.split(
    ' ',
  ),
);

interface Labelled {
  kind: 'questions' | 'answers';
  language: string;
  body: string;
}

/** Posts with a code block, whose question has just one tag that is a known language. */
function labelled(posts: Row[]): Labelled[] {
  const tags = new Map(posts.map(({ Id, Tags = '' }) => [Id, Tags.split(/[<>|]/).filter((tag) => LANGUAGES.has(tag))]));
  return posts.flatMap(({ Id, ParentId, PostTypeId, Body = '' }) => {
    const named = tags.get(ParentId ?? Id) ?? [];
    if (named.length !== 1 || !/<pre[ >]/.test(Body)) return [];
    return { kind: PostTypeId === QUESTION ? 'questions' : 'answers', language: named[0], body: Body };
  });
}

/** Each post goes in twice, so that `groups` lists every one. */
async function detect(sample: Labelled[]): Promise<Map<number, string>> {
  const path = join(CACHE, `languages-${process.pid}.jsonl`);
  await mkdir(CACHE, { recursive: true });
  await writeFile(
    path,
    [...sample, ...sample].map(({ body }) => `${JSON.stringify({ body })}\n`),
  );
  const { rows } = await runJob(twinsift('groups -t 1 --html on --show code-language', path)).finally(() => rm(path));
  return new Map(
    rows.map((row) => row.split(',')).map(([, id, , language]) => [Number(id) - 1, language.toLowerCase()]),
  );
}

export const languages: Suite = {
  title: 'The language of code, against tags',
  async run({ dumps }) {
    let sample: Labelled[] = [];
    for (const folder of dumpsWith(['Posts.xml'], dumps))
      sample = sample.concat(labelled(await rowsOf(folder, 'Posts.xml')));
    if (sample.length === 0)
      throw new Error('no post has a code block and a language as tag.\nTake a dump of Stack Overflow.');
    const detected = await detect(sample);
    const results = sample.map((post, i) => ({ ...post, found: detected.get(i) }));
    const subsets = ['questions', 'answers', ...LANGUAGES].map((name) => ({
      name,
      posts: results.filter(({ kind, language }) => kind === name || language === name),
    }));
    return {
      setup:
        '`--show code-language` on posts with a code block, whose question has just one tag that is a known language.',
      table: [{ name: 'all', posts: results }, ...subsets]
        .filter(({ posts }) => posts.length > 0)
        .map(({ name, posts }) => ({
          sample: name,
          posts: count(posts.length),
          'as tagged': share(posts.filter(({ found, language }) => found === language).length, posts.length),
          unknown: share(posts.filter(({ found }) => found === 'unknown').length, posts.length),
        })),
      targets: [],
    };
  },
};
