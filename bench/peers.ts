import { delimiter, dirname, join } from 'node:path';
import type { Job } from './job.js';
import { BENCH } from './paths.js';
import { preparePython } from './python.js';

/** The functions of peers.py that find pairs. The first package of each is the peer itself. */
export const PEERS = {
  fastsketch: { title: 'FastSketchLSH', packages: ['fastsketchlsh'] },
  gaoya: { title: 'gaoya', packages: ['gaoya'] },
  rensa: { title: 'rensa', packages: ['rensa'] },
  datasketch: { title: 'datasketch', packages: ['datasketch'] },
  exact: { title: 'SetSimilaritySearch', packages: ['setsimilaritysearch'] },
  mllib: { title: 'Spark MLlib', packages: ['pyspark', 'pandas', 'pyarrow'] },
};

export type PeerName = keyof typeof PEERS;

/** With those that do other jobs, and so are no choice for --peers. */
const ALL_PEERS = {
  ...PEERS,
  topn: { title: 'sparse_dot_topn', packages: ['sparse-dot-topn', 'scikit-learn'] },
  lsh_index: { title: 'datasketch', packages: ['datasketch'] },
  tfidf_index: { title: 'scikit-learn', packages: ['scikit-learn'] },
};

const ALWAYS_NEEDED = ['polars', 'numpy'];

// These hold NumPy to one processor's routines, which may be slower than the machine's own.
const UNSET = ['OPENBLAS_CORETYPE', 'OPENBLAS_L2_SIZE'];

export interface Peers {
  /** A job for each peer, which finds the pairs in this file. */
  jobs(corpus: string): Job[];
  /** What the peers run on. */
  platform: string;
  /** An environment in which twinsift finds the peers' own spark-submit. */
  sparkEnv: NodeJS.ProcessEnv;
}

/** Installs what these peers need. */
export function preparePeers(names: (keyof typeof ALL_PEERS)[]): Peers {
  const python = preparePython([...ALWAYS_NEEDED, ...names.flatMap((name) => ALL_PEERS[name].packages)]);
  const env = Object.fromEntries(Object.entries(process.env).filter(([name]) => !UNSET.includes(name)));
  return {
    platform: `Python ${python.version}, Polars ${python.packages.polars} and NumPy ${python.packages.numpy}`,
    sparkEnv: { ...env, PATH: dirname(python.path) + delimiter + env.PATH, PYSPARK_PYTHON: python.path },
    jobs: (corpus) =>
      names.map((name) => ({
        name: `${ALL_PEERS[name].title} ${python.packages[ALL_PEERS[name].packages[0]]}`,
        command: [python.path, join(BENCH, 'peers.py'), name, corpus],
        // Spark would otherwise start whichever Python comes first on the path.
        env: { ...env, PYSPARK_PYTHON: python.path },
      })),
  };
}
