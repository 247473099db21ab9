import { delimiter, dirname, join } from 'node:path';
import type { Job } from './job.js';
import { preparePackage } from './npm.js';
import { BENCH } from './paths.js';
import { preparePython } from './python.js';

interface Peer {
  title: string;
  /** For a function of peers.py, its Python packages. The first is the peer itself. */
  packages?: string[];
  /** For a script in JavaScript, the npm package that it gets as its first argument. */
  npm?: { name: string; version: string; script: string };
  /** The most questions that it is given, if it is too slow for all. */
  maxRecords?: number;
  /** How its work differs from the others'. */
  note?: string;
}

const FINDERS = {
  fastsketch: { title: 'FastSketchLSH', packages: ['fastsketchlsh'] },
  gaoya: { title: 'gaoya', packages: ['gaoya'] },
  rensa: { title: 'rensa', packages: ['rensa'] },
  datasketch: { title: 'datasketch', packages: ['datasketch'] },
  datatrove: {
    title: 'datatrove',
    packages: ['datatrove', 'orjson', 'regex', 'tokenizers', 'xxhash'],
    note: 'datatrove does not check its candidates: its pairs are all those within each of its clusters.',
  },
  minhash: {
    title: 'minhash (npm)',
    npm: { name: 'minhash', version: '0.0.9', script: 'minhash-peer.js' },
    maxRecords: 10_000,
    note: 'minhash runs on one thread, and on at most the first 10,000 records, with twinsift beside it at that size.',
  },
  exact: { title: 'SetSimilaritySearch', packages: ['setsimilaritysearch'] },
  mllib: { title: 'Spark MLlib', packages: ['pyspark', 'pandas', 'pyarrow'] },
};

/** These do other jobs than finding pairs, and so are no choice for --peers. */
const OTHERS = {
  topn: { title: 'sparse_dot_topn', packages: ['sparse-dot-topn', 'scikit-learn'] },
  semantic: { title: 'semhash', packages: ['semhash', 'model2vec', 'tokenizers'] },
  suffixes: { title: 'pydivsufsort', packages: ['pydivsufsort'] },
  lsh_index: { title: 'datasketch', packages: ['datasketch'] },
  tfidf_index: { title: 'scikit-learn', packages: ['scikit-learn'] },
};

export type PeerName = keyof typeof FINDERS;
type AnyPeerName = PeerName | keyof typeof OTHERS;

export const PEERS: Record<PeerName, Peer> = FINDERS;
const ALL_PEERS: Record<AnyPeerName, Peer> = { ...FINDERS, ...OTHERS };

const ALWAYS_NEEDED = ['polars', 'numpy'];

/** A peer that takes longer runs only once. */
export const SLOW_SECONDS = 20;

export interface Peers {
  /** A job for each peer, which finds the pairs in this file. */
  jobs(corpus: string): Job[];
  /** What the peers run on. */
  platform: string;
  /** An environment in which twinsift finds the peers' own spark-submit. */
  sparkEnv: NodeJS.ProcessEnv;
}

/** Installs what these peers need. */
export function preparePeers(names: AnyPeerName[]): Peers {
  const python = preparePython([...ALWAYS_NEEDED, ...names.flatMap((name) => ALL_PEERS[name].packages ?? [])]);
  // Spark would otherwise start whichever Python comes first on the path.
  const env = { ...process.env, PYSPARK_PYTHON: python.path };
  const programs = names.map((name) => {
    const { title, packages = [], npm } = ALL_PEERS[name];
    const command = npm
      ? [process.execPath, join(BENCH, npm.script), preparePackage(npm.name, npm.version)]
      : [python.path, join(BENCH, 'peers.py'), name];
    return { name: `${title} ${npm?.version ?? python.packages[packages[0]]}`, command };
  });
  return {
    platform: `Python ${python.version}, Polars ${python.packages.polars} and NumPy ${python.packages.numpy}`,
    sparkEnv: { ...env, PATH: dirname(python.path) + delimiter + process.env.PATH },
    jobs: (corpus) =>
      programs.map(({ name, command }) => ({ name, command: [...command, corpus], env, onceIfOver: SLOW_SECONDS })),
  };
}
