// Builds an index through the library, queries it, and prints the seconds of each step and the file's size.
//
//     node index-steps.js Questions.csv ID...

import { statSync } from 'node:fs';
import { Index } from 'twinsift';

const PATH = 'questions.index';
/** As in peers.py. */
const QUERIES = 500;

async function timed(work) {
  const started = performance.now();
  await work();
  return (performance.now() - started) / 1000;
}

async function perQuery(index, texts, options) {
  const ask = async (batch) => {
    for (const text of batch) await index.query({ text }, options);
  };
  await ask(texts.slice(QUERIES));
  const batch = texts.slice(0, QUERIES);
  return (await timed(() => ask(batch))) / batch.length;
}

const [corpus, ...ids] = process.argv.slice(2);
console.log('step,figure');
console.log(`build,${await timed(() => Index.addTo(PATH, corpus))}`);
console.log(`bytes,${statSync(PATH).size}`);

const index = await Index.open(PATH);
const texts = await Promise.all(ids.map(async (id) => (await index.get(id)).text));
console.log(`jaccard,${await perQuery(index, texts, { measure: 'jaccard', threshold: 0.7 })}`);
console.log(`load,${await timed(() => index.query({ text: texts[0] }))}`);
console.log(`cosine,${await perQuery(index, texts, { k: 10 })}`);
await index.add([{ id: 'new', text: texts[0] }]);
console.log(`reweigh,${await timed(() => index.query({ text: texts[0] }))}`);
await index.close();
