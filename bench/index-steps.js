// Builds an index through the library, queries it, and prints the seconds of each step.
//
//     node index-steps.js Questions.csv

import { createReadStream } from 'node:fs';
import { parse } from 'csv-parse';
import { Index } from 'twinsift';

const PATH = 'questions.index';
/** As in peers.py. */
const QUERIES = 500;
const ADDS = 100;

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

const [corpus] = process.argv.slice(2);
console.log('step,figure');
console.log(`build,${await timed(() => Index.addTo(PATH, corpus))}`);

// Half are timed, and half warm up.
const texts = [];
for await (const { Body } of createReadStream(corpus).pipe(parse({ columns: true, to: 2 * QUERIES })))
  if (/[a-z]{4} [a-z]/.test(Body)) texts.push(Body);

const index = await Index.open(PATH);
console.log(`jaccard,${await perQuery(index, texts, { measure: 'jaccard', threshold: 0.7 })}`);
console.log(`first,${await timed(() => index.query({ text: texts[0] }))}`);
console.log(`cosine,${await perQuery(index, texts, { k: 10 })}`);
let [adding, asking] = [0, 0];
for (let i = 0; i < ADDS; i++) {
  const text = texts[i % texts.length];
  adding += await timed(() => index.add([{ id: `new-${i}`, text }]));
  asking += await timed(() => index.query({ text }));
}
console.log(`add,${adding / ADDS}\nafterAdd,${asking / ADDS}`);
await index.close();
