import { spawn } from 'node:child_process';
import { createHash } from 'node:crypto';
import { once } from 'node:events';
import { createReadStream, existsSync, readFileSync } from 'node:fs';
import { mkdir, open, rm } from 'node:fs/promises';
import { join } from 'node:path';
import { CACHE } from './paths.js';
import { peakMemory } from './peak-memory.js';

/** A whole process to time. It runs in an empty folder, and gives its results as CSV with a header. */
export interface Job {
  name: string;
  command: string[];
  env?: NodeJS.ProcessEnv;
  /** Where the results are, if not on standard output. */
  resultFile?: string;
  /** For results too many to hold: they are only counted and digested. */
  dropsRows?: boolean;
  /** A first run of more than these seconds is not repeated. */
  onceIfOver?: number;
}

interface Cost {
  seconds: number;
  peakBytes: number | undefined;
}

interface Results {
  /** The lines of the results, without the header. */
  rows: string[];
  rowCount: number;
  digest: string;
}

/** `summary` is what the job wrote to `SUMMARY_FILE`. */
export type Run = Cost & Results & { summary?: { recall?: number } };

export const SUMMARY_FILE = 'summary.json';

const STDOUT_FILE = 'stdout.csv';
const STDERR_TAIL = 2000;
const LF = 0x0a;

/** The environment of every measured process. */
export function environment(base = process.env): NodeJS.ProcessEnv {
  return {
    ...base,
    // Node reads these certificates at each start, which takes longer than a small job.
    NODE_EXTRA_CA_CERTS: undefined,
    // These hold NumPy to one processor's routines, which may be slower than the machine's own.
    OPENBLAS_CORETYPE: undefined,
    OPENBLAS_L2_SIZE: undefined,
  };
}

async function timeProcess(job: Job, folder: string, stdout: number): Promise<Cost> {
  const [program, ...args] = job.command;
  const env = environment(job.env);
  const started = performance.now();
  const child = spawn(program, args, { cwd: folder, env, stdio: ['ignore', stdout, 'pipe'] });
  let stderr = '';
  child.stderr?.setEncoding('utf8').on('data', (text: string) => (stderr = (stderr + text).slice(-STDERR_TAIL)));
  await once(child, 'spawn');

  const ended = new AbortController();
  const peak = peakMemory(child.pid!, ended.signal);
  await once(child, 'close').finally(() => ended.abort());
  const seconds = (performance.now() - started) / 1000;

  if (child.exitCode !== 0) {
    const how = child.signalCode ? `was stopped by ${child.signalCode}` : `exited with status ${child.exitCode}`;
    throw new Error(`${job.name} ${how}. The command was:\n${job.command.join(' ')}\n${stderr}`.trimEnd());
  }
  return { seconds, peakBytes: await peak };
}

async function readResults(path: string, { dropsRows }: Job): Promise<Results> {
  const hash = createHash('sha256');
  const kept: Buffer[] = [];
  let lines = 0;
  for await (const chunk of createReadStream(path, { highWaterMark: 1 << 20 }) as AsyncIterable<Buffer>) {
    hash.update(chunk);
    for (let i = 0; i < chunk.length; i++) if (chunk[i] === LF) lines++;
    if (!dropsRows) kept.push(chunk);
  }
  const rows = Buffer.concat(kept).toString().split(/\r?\n/).slice(1).filter(Boolean);
  return { rows, rowCount: Math.max(0, lines - 1), digest: hash.digest('hex') };
}

/** Runs a job once. One that fails throws, so that it never passes for a fast one. */
export async function runJob(job: Job): Promise<Run> {
  // In the cache, as the system's temporary folder may be held in memory.
  const folder = join(CACHE, `run-${process.pid}`);
  await mkdir(folder, { recursive: true });
  const stdout = await open(join(folder, STDOUT_FILE), 'w');
  try {
    const cost = await timeProcess(job, folder, stdout.fd);
    const run: Run = { ...cost, ...(await readResults(join(folder, job.resultFile ?? STDOUT_FILE), job)) };
    const summary = join(folder, SUMMARY_FILE);
    if (existsSync(summary)) run.summary = JSON.parse(readFileSync(summary, 'utf8')) as Run['summary'];
    return run;
  } finally {
    await stdout.close();
    await rm(folder, { recursive: true });
  }
}
