import { copyFileSync, readFileSync } from 'node:fs';
import { expect } from 'vitest';
import { here, isRecording, test } from './product.js';
import { linesOf, recording } from './recording.js';

const { hold } = recording('indexes');

const INDEXES = [
  {
    name: 'defaults',
    made: ['add X postings.csv --keep title,place'],
    asked: ["--query-text 'night nurse, surgical ward' --show title,place", '--query-id 101 --measure jaccard -t 0.7'],
    added: 'linkedin.csv --text job_summary --id job_link --skip-duplicates',
    removed: '104',
    all: 'postings.csv',
  },
  {
    name: 'stems',
    made: [
      'add X Posts.xml --text Title,Body --where PostTypeId=1 --code drop --stopwords en,stopwords.txt --stem en ' +
        '--min-token-length 2 --min-tokens 5 --shingle 2 --cosine-shingle 1 -t 0.5 --recall 0.9',
    ],
    asked: [
      "--query-text 'sorting the lists by prices' --tf raw --idf spark",
      '--query-id 3 --measure containment -k 3',
    ],
    added: 'Posts.xml --text Body --where PostTypeId=2',
    removed: '15',
    all: 'Posts.xml --text Body',
  },
  {
    name: 'code',
    made: ['add X Posts.xml --code separate --html on --markdown --bands 16 --rows 4 --seed 9'],
    asked: ['--query-id 1 --require-code -k 3', '--query-id 8 --measure jaccard -t 0.7 --distance'],
    added: 'postings.csv --text description',
    removed: '21',
    all: 'Posts.xml',
  },
  {
    name: 'characters',
    made: ['add X scripts.jsonl --text post.text --on-error skip --unit char --shingle 3 --hash-features 1024 -t 0.05'],
    asked: ['--query-text 東京の天気', '--query-id 12345678901234567890 --measure jaccard -t 0.05'],
    added: 'latin.csv --encoding windows-1252 --text text',
    removed: 'c',
    all: 'scripts.jsonl --text post.text --on-error skip',
  },
  {
    // Records without ids, and the gaps that removing and replacing leave.
    name: 'used',
    made: [
      'add X linkedin.csv --skip-grams 1 --html off',
      'add X postings.csv --text description --id id',
      'remove X 2 105',
      'add X postings.tsv --text title --id id --where place=York',
    ],
    asked: ["--query-text 'baker or nurse' --idf none", '--query-id 1 --measure jaccard --method exact -k 4'],
    added: 'linkedin.csv',
    removed: '1',
    all: 'linkedin.csv',
  },
];

test.concurrent.for(INDEXES)('the index $name answers as it did, and takes changes', async (index, { user }) => {
  const { name, made, asked, added, removed, all } = index;
  const recorded = here(`recorded/${name}.index`);
  async function run(call: string) {
    const { status, stdout, stderr } = await user.run(`index ${call}`);
    expect(status, `${call}\n${stderr}`).toBe(0);
    return linesOf(stdout);
  }

  if (isRecording) {
    for (const call of made) await run(call);
    copyFileSync(user.path('X'), recorded);
  } else copyFileSync(recorded, user.path('X'));

  const queries = [...asked, `${all} --measure jaccard -t 0.7`];
  for (const query of queries) hold(`${name}: ${query}`, await run(`query X ${query}`));
  hold(`${name}: info`, await run('info X --format jsonl'));
  expect(readFileSync(user.path('X')).equals(readFileSync(recorded)), 'reading leaves the file alone').toBe(true);

  await run(`add X ${added} --stats stats.json`);
  hold(`${name}, changed: add`, JSON.parse(readFileSync(user.path('stats.json'), 'utf8')).index);
  await run(`remove X ${removed}`);
  for (const query of [asked[0], queries.at(-1)]) hold(`${name}, changed: ${query}`, await run(`query X ${query}`));
  // A write may bring the file to a newer format.
  const [info] = await run('info X --format jsonl');
  hold(`${name}, changed: info`, { ...info, format: undefined });
});
