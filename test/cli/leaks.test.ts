// What a user sees who keeps a test set out of training data.

import { expect } from 'vitest';
import { Random, times } from '../support/random.js';
import { test } from './sandbox.js';

const random = new Random(21);
const sentence = (words: number): string => random.words(words).join(' ');
const jsonLines = (records: object[]): string => records.map((record) => `${JSON.stringify(record)}\n`).join('');

const maths = times(6, () => ({ question: sentence(20), answer: sentence(40) }));
const tasks = times(4, (i) => (i < 3 ? sentence(15) : 'reverse a list'));
const quoted = [
  maths[0].question,
  `${maths[1].question} ${maths[1].answer}`,
  tasks[2],
  maths[0].question,
  tasks[3],
  '',
];
const posts = quoted.map((text, i) => ({ id: `p${i}`, body: `${sentence(100)} ${text} ${sentence(100)}` }));
const FILES = {
  'posts.jsonl': jsonLines(posts),
  'maths.jsonl': jsonLines(maths),
  'tasks.csv': `id,prompt\n${tasks.map((task, i) => `t${i},${task}\n`).join('')}`,
};
const DEDUP = 'dedup posts.jsonl --measure coverage -o clean.jsonl --removed leaks.csv --against maths.jsonl';

test.for(['', '--text body', '--against-text question,prompt'])(
  'test sets of different formats and columns are each counted: %s',
  async (more, { box }) => {
    box.write(FILES);
    const { status, stderr } = await box.run(`${DEDUP} tasks.csv --stats stats.json ${more}`);
    expect(status, stderr).toBe(0);
    expect(box.read('clean.jsonl')).toBe(jsonLines(posts.slice(4)));
    expect(box.read('leaks.csv')).toBe(
      'id,kept_id,similarity\np0,maths.jsonl:1,1.000000\np1,maths.jsonl:2,1.000000\np2,t2,1.000000\np3,maths.jsonl:1,1.000000\n',
    );
    expect(stderr).toContain('Leaked    2 of 6 records of maths.jsonl\n');
    expect(stderr).toContain('Leaked    1 of 4 records of tasks.csv; 1 is too short to look for\n');
    expect(stderr).toContain('kept 2 records, removed 4 leaks');
    expect(JSON.parse(box.read('stats.json'))).toMatchObject({
      leaked: 3,
      tooShortToFind: 1,
      inputs: [{}, { leaked: 2, tooShortToFind: 0 }, { leaked: 1, tooShortToFind: 1 }],
    });
  },
);

test('--quiet hides neither a guess of the question nor a record that is too short', async ({ box }) => {
  box.write(FILES);
  const { stderr } = await box.run(`${DEDUP} tasks.csv -q`);
  expect(stderr).toMatch(/"question" of maths.jsonl was looked for, and not "answer"/);
  expect(stderr).toMatch(/1 record of --against is too short to look for, first "t3" in tasks.csv/);
  expect((await box.run(`${DEDUP} tasks.csv -q --against-text question,prompt --shingle 3`)).stderr).toBe('');
  expect(box.read('clean.jsonl')).toBe(jsonLines(posts.slice(5)));
});

test('columns that are named are looked for together', async ({ box }) => {
  box.write(FILES);
  await box.run(`${DEDUP} --against-text question,answer`);
  expect(box.read('leaks.csv')).toBe('id,kept_id,similarity\np1,2,1.000000\n');
});

test('a long column of the input that was not searched is named', async ({ box }) => {
  box.write({ ...FILES, 'posts.jsonl': jsonLines(posts.map(({ body }) => ({ text: sentence(30), comments: body }))) });
  expect((await box.run(`${DEDUP} -q`)).stderr).toMatch(/not in "comments". Pass --text text,comments/);
});

test('a malformed test record is named once, and is not counted as removed', async ({ box }) => {
  box.write({ ...FILES, 'maths.jsonl': `${FILES['maths.jsonl']}{"question": oops}\n` });
  const { stderr } = await box.run(`${DEDUP} --on-error skip`);
  expect(stderr.match(/maths.jsonl, line 7/g)).toHaveLength(1);
  expect(stderr).toContain('kept 3 records, removed 3 leaks, in');
});

test('another dedup points to coverage only if the other side is much shorter', async ({ box }) => {
  box.write(FILES);
  expect((await box.run('dedup posts.jsonl --against tasks.csv -o out.jsonl')).stderr).toContain('--measure coverage');
  expect((await box.run('dedup tasks.csv --against posts.jsonl -o out.csv')).stderr).not.toContain('coverage');
  expect((await box.run('dedup posts.jsonl --against posts.jsonl -o out.jsonl')).stderr).not.toContain('coverage');
});

test.for([
  ['pairs posts.jsonl --measure coverage', 'Pass --against'],
  ['groups posts.jsonl --measure coverage', 'only dedup, pairs, report, explain and tune'],
  ['similar posts.jsonl --all --measure coverage', 'only dedup, pairs, report, explain and tune'],
  ['pairs posts.jsonl --against tasks.csv --measure coverage --method lsh', 'only for Jaccard'],
  ['report posts.jsonl --against tasks.csv -o r.html', 'only with --measure coverage'],
  ['report posts.jsonl --against tasks.csv --measure coverage --link connected -o r.html', 'Leave out --link'],
  [`${DEDUP} tasks.csv --against-text question,promt`, 'has no column "promt"'],
  [`${DEDUP} tasks.csv --against-text question`, 'tasks.csv has no column "question"'],
])('%s is refused', async ([call, words], { box }) => {
  box.write(FILES);
  expect(await box.run(call)).toMatchObject({ status: 2, stderr: expect.stringContaining(words) });
  expect(box.list()).toEqual(Object.keys(FILES).sort());
});

test('an index refuses it', async ({ box }) => {
  box.write(FILES);
  await box.run('index add posts.index posts.jsonl');
  const refusal = await box.run('index query posts.index --query-id p1 --measure coverage');
  expect(refusal).toMatchObject({
    status: 2,
    stderr: expect.stringContaining('only dedup, pairs, report, explain and tune'),
  });
});

const chats = (speaker: string, said: string, hasSystem: (index: number) => boolean): string =>
  jsonLines(
    maths.map(({ question, answer }, i) => ({
      body: [
        ...(hasSystem(i) ? [{ [speaker]: 'system', [said]: 'Be brief.' }] : []),
        { [speaker]: 'user', [said]: question },
        { [speaker]: 'assistant', [said]: answer },
      ],
    })),
  );

test.for([
  ['body.0.content', '', chats('role', 'content', () => false)],
  ['body.1.value', '--text body', chats('from', 'value', () => true)],
])('a test set of chats gets a warning that names %s', async ([path, more, content], { box }) => {
  box.write({ ...FILES, 'maths.jsonl': content });
  const { stderr } = await box.run(`${DEDUP} -q ${more}`);
  expect(stderr).toContain('the chats in "body" of maths.jsonl were looked for whole');
  expect(stderr).toContain(`Pass --against-text ${path} `);
  expect((await box.run(`${DEDUP} -q --against-text body`)).stderr).toBe('');
  expect((await box.run(`${DEDUP} --against-text ${path}`)).stderr).toContain('removed 3 leaks');
});

test('no turn is named that is a system prompt in some chats', async ({ box }) => {
  box.write({ ...FILES, 'maths.jsonl': chats('role', 'content', (index) => index === 2) });
  expect((await box.run(`${DEDUP} -q`)).stderr).toContain('first turns lie at different places');
});
