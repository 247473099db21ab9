import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdir, open, readFile, rm } from 'node:fs/promises';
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
}

export interface Run {
  seconds: number;
  peakBytes: number | undefined;
  /** The lines of the results, without the header. */
  rows: string[];
}

const STDOUT_FILE = 'stdout.csv';
const STDERR_TAIL = 2000;

async function timeProcess(job: Job, folder: string, stdout: number): Promise<Omit<Run, 'rows'>> {
  const [program, ...args] = job.command;
  const started = performance.now();
  const child = spawn(program, args, { cwd: folder, env: job.env, stdio: ['ignore', stdout, 'pipe'] });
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

/** Runs a job once. One that fails throws, so that it never passes for a fast one. */
export async function runJob(job: Job): Promise<Run> {
  // In the cache, as the system's temporary folder may be held in memory.
  const folder = join(CACHE, `run-${process.pid}`);
  await mkdir(folder, { recursive: true });
  const stdout = await open(join(folder, STDOUT_FILE), 'w');
  try {
    const cost = await timeProcess(job, folder, stdout.fd);
    const results = await readFile(join(folder, job.resultFile ?? STDOUT_FILE), 'utf8');
    return { ...cost, rows: results.split(/\r?\n/).slice(1).filter(Boolean) };
  } finally {
    await stdout.close();
    await rm(folder, { recursive: true });
  }
}
