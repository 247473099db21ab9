import { writeFile } from 'node:fs/promises';
import { availableParallelism } from 'node:os';
import { chart } from '../chart.js';
import { count, megabytes, seconds, times } from '../figures.js';
import { howOften, measure, type Measurement } from '../measure.js';
import { PEERS, preparePeers, type PeerName } from '../peers.js';
import { asFast } from '../race.js';
import type { Suite, Target } from '../suite.js';
import { textsOf, type Texts } from '../texts.js';
import { twinsift } from '../twinsift.js';

const QUESTIONS = 100_000;
const MIN_SPEED_UP = 12;
const MIN_SPEED_UP_OVER_DATASKETCH = 100;

/** The tools that ran on one file. Ours is the first, and the peers follow from the fastest. */
interface Heat {
  size: number;
  bytes: number;
  results: Measurement[];
  /** The pairs of the exact join. */
  truth: Set<string>;
}

function pairsOf({ rows }: Measurement): Set<string> {
  return new Set(rows.map((row) => row.split(',', 2).sort().join()));
}

async function runHeat(texts: Texts, size: number, names: PeerName[], runs: number): Promise<Heat> {
  const { path, bytes } = await texts.first(size);
  const [exact] = await measure([twinsift('pairs --method exact', path)], 1);
  const [ours, ...theirs] = await measure([twinsift('pairs', path), ...preparePeers(names).jobs(path)], runs);
  return { size, bytes, results: [ours, ...theirs.sort((a, b) => a.seconds - b.seconds)], truth: pairsOf(exact) };
}

function tableOf({ size, results, truth }: Heat): Record<string, string>[] {
  return results.map((tool) => {
    const pairs = pairsOf(tool);
    const found = [...pairs].filter((pair) => truth.has(pair)).length;
    return {
      tool: tool.name,
      records: count(size),
      time: seconds(tool.seconds),
      "time / twinsift's": times(tool.seconds / results[0].seconds),
      memory: megabytes(tool.peakBytes),
      pairs: count(pairs.size),
      recall: truth.size > 0 ? (found / truth.size).toFixed(4) : 'no pairs to find',
      'other pairs': count(pairs.size - found),
    };
  });
}

function targetsOf([ours, ...theirs]: Measurement[]): Target[] {
  const [fastest] = theirs;
  const share = ours.peakBytes && fastest.peakBytes && ours.peakBytes / fastest.peakBytes;
  const datasketch = theirs.filter(({ name }) => name.startsWith(PEERS.datasketch.title));
  return [
    asFast(MIN_SPEED_UP, ours, { ...fastest, name: `the fastest peer, ${fastest.name}` }),
    {
      goal: 'at most a third of its memory',
      measured: share ? times(share) : 'not measured',
      met: share ? share <= 1 / 3 : undefined,
    },
    ...datasketch.map((peer) => asFast(MIN_SPEED_UP_OVER_DATASKETCH, ours, peer)),
  ];
}

export const peers: Suite = {
  title: 'Pairs, beside other tools',
  async run(settings) {
    const { platform } = preparePeers(settings.peers);
    const texts = await textsOf({ size: QUESTIONS, ...settings });
    const sizeFor = (name: PeerName): number => Math.min(texts.size, PEERS[name].maxRecords ?? Infinity);
    const heats: Heat[] = [];
    for (const size of new Set(settings.peers.map(sizeFor).sort((a, b) => b - a))) {
      const names = settings.peers.filter((name) => sizeFor(name) === size);
      heats.push(await runHeat(texts, size, names, settings.runs));
    }

    const [{ size, bytes, results }] = heats;
    const input = `${count(size)} ${texts.noun} (${megabytes(bytes)})`;
    if (settings.chart) {
      const subtitle = `Whole processes on ${availableParallelism()} cores, from CSV with HTML to pairs. Shorter is better.`;
      await writeFile(settings.chart, chart(`Near-duplicates among ${input}`, subtitle, results));
    }
    return {
      setup: [
        `${input}, ${howOften(heats.flatMap((heat) => heat.results))}. The Python peers run on ${platform}.`,
        'Recall is against `twinsift pairs --method exact` on the same records; other pairs are those that it does not give.',
        ...settings.peers.flatMap((name) => PEERS[name].note ?? []),
      ].join(' '),
      table: heats.flatMap(tableOf),
      targets: targetsOf(results),
    };
  },
};
