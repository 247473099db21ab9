import { resolve } from 'node:path';
import { count, share } from '../figures.js';
import { runJob } from '../job.js';
import { markedIn, type Marked } from '../marked.js';
import type { Findings, Settings, Suite } from '../suite.js';
import { twinsift } from '../twinsift.js';

const TRANSFORMER = 'sentence-transformers/all-MiniLM-L6-v2';
const THRESHOLDS = [0.7, 0.8, 0.85, 0.9, 0.95];

/** Each row's two ids, and its score. */
async function rowsOf(call: string, { path, options }: Marked): Promise<[pair: string, score: number][]> {
  const job = twinsift(`${call} --method exact`, path);
  const { rows } = await runJob({ ...job, command: [...job.command, ...options] });
  return rows.map((row) => [row.split(',', 2).join(), Number(row.split(',')[2])]);
}

/** For each marked pair, the place of the original among the ten nearest, or Infinity. */
async function ranksIn(marked: Marked, options: string): Promise<number[]> {
  const ranks = new Map<string, number>();
  let [query, rank] = ['', 0];
  for (const [pair] of await rowsOf(`similar --all -k 10 ${options}`, marked)) {
    const [id] = pair.split(',');
    [query, rank] = [id, id === query ? rank + 1 : 1];
    ranks.set(pair, rank);
  }
  return marked.pairs.map((pair) => ranks.get(pair) ?? Infinity);
}

async function markedOf({ dumps = [] }: Settings): Promise<Marked[]> {
  const all: Marked[] = [];
  for (const folder of dumps) all.push(...[(await markedIn(resolve(folder))) ?? []].flat());
  if (all.length > 0) return all;
  throw new Error(
    'this suite needs folders with marked duplicates: Stack Exchange dumps, projects of GitBugs, or a .tsv of Quora’s pairs.\nName them last, with --dumps FOLDER...',
  );
}

async function compare(all: Marked[], methods: Record<string, (marked: Marked) => string>): Promise<Findings> {
  const table: Findings['table'] = [];
  for (const [method, optionsFor] of Object.entries(methods)) {
    const row: Record<string, string> = { method };
    for (const kind of new Set(all.map(({ kind }) => kind))) {
      const ranks: number[] = [];
      for (const marked of all) if (marked.kind === kind) ranks.push(...(await ranksIn(marked, optionsFor(marked))));
      const reciprocal = ranks.reduce((sum, rank) => sum + 1 / rank, 0) / ranks.length;
      const found = ranks.filter(Number.isFinite).length;
      row[`${kind}, ${count(ranks.length)} pairs`] = `${share(found, ranks.length)}, ${reciprocal.toFixed(2)}`;
    }
    table.push(row);
  }
  const setup =
    'The marked duplicates among the ten nearest by `similar --all --method exact`, and their mean reciprocal rank.';
  return { setup, table, targets: [] };
}

export const ranking: Suite = {
  title: 'Marked duplicates by meaning',
  run: async (settings) =>
    compare(await markedOf(settings), {
      'cosine, title and text': ({ columns }) => `--text ${columns}`,
      'meaning, `--word-weight 0`': () => '--measure meaning --word-weight 0',
      'meaning, `--text` with title and text': ({ columns }) => `--measure meaning --text ${columns}`,
      'meaning, the defaults': () => '--measure meaning',
    }),
};

export const transformer: Suite = {
  title: 'Marked duplicates by a transformer',
  run: async (settings) =>
    compare(await markedOf(settings), { [TRANSFORMER]: () => `--measure meaning --model ${TRANSFORMER}` }),
};

export const precision: Suite = {
  title: 'Precision and recall of thresholds by meaning',
  async run(settings) {
    const table: Findings['table'] = THRESHOLDS.map((threshold) => ({ threshold: String(threshold) }));
    for (const marked of (await markedOf(settings)).filter(({ others }) => others)) {
      const scores = new Map(await rowsOf(`pairs --measure meaning -t ${THRESHOLDS[0]}`, marked));
      const scoreOf = (pair: string): number => scores.get(pair) ?? scores.get(pair.split(',').reverse().join()) ?? 0;
      THRESHOLDS.forEach((threshold, i) => {
        const [right, wrong] = [marked.pairs, marked.others!].map(
          (pairs) => pairs.filter((pair) => scoreOf(pair) >= threshold).length,
        );
        table[i][`${marked.name}: matches`] = count(right + wrong);
        table[i][`${marked.name}: precision`] = share(right, right + wrong);
        table[i][`${marked.name}: recall`] = share(right, marked.pairs.length);
      });
    }
    return {
      setup: '`pairs --measure meaning` on the pairs that were judged, one way or the other.',
      table,
      targets: [],
    };
  },
};
