// The job of peers.py with npm's minhash, on one thread.
//
//     node minhash-peer.js PACKAGE_FOLDER Questions.csv > pairs.csv

import { createReadStream } from 'node:fs';
import { createRequire } from 'node:module';
import { parse } from 'csv-parse';

const [BANDS, ROWS, THRESHOLD] = [26, 5, 0.7];

const [folder, corpus] = process.argv.slice(2);
const { Minhash, LshIndex } = createRequire(import.meta.url)(folder);

function shingles(html) {
  const text = html.replace(/<[^>]*>|&\w+;/g, ' ').toLowerCase();
  const words = text.match(/[\p{L}\p{M}\p{N}]+/gu) ?? [];
  if (words.length < 3) return new Set([words.join(' ')]);
  return new Set(words.slice(2).map((last, i) => `${words[i]} ${words[i + 1]} ${last}`));
}

function isMatch(mine, other) {
  let shared = 0;
  for (const shingle of mine) if (other.has(shingle)) shared++;
  return shared >= THRESHOLD * (mine.size + other.size - shared);
}

const index = new LshIndex({ bandSize: ROWS });
const blank = new Minhash({ numPerm: BANDS * ROWS });
const posts = [];
console.log('id_a,id_b');
for await (const { Id, Body } of createReadStream(corpus).pipe(parse({ columns: true }))) {
  const mine = shingles(Body);
  // A copy saves drawing the permutations again.
  const sketch = { ...blank, hashvalues: [...blank.hashvalues] };
  for (const shingle of mine) sketch.update(shingle);
  index.insert(posts.length, sketch);
  for (const earlier of index.query(sketch).flatMap((position) => posts[position] ?? [])) {
    if (isMatch(mine, shingles(earlier.Body))) console.log(`${earlier.Id},${Id}`);
  }
  posts.push({ Id, Body });
}
