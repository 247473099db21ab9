import { execFile } from 'node:child_process';
import { readdirSync, readFileSync } from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';
import { promisify } from 'node:util';

// Sampling takes time from the job, so it slows as the job goes on. Only growth after the last sample is missed.
const FIRST_SAMPLE_MS = 10;
const SAMPLE_SLOWING = 1.06;
const MAX_SAMPLE_MS = 100;

// Listing all processes costs far more than reading one.
const SAMPLES_PER_LISTING = 40;

interface Process {
  pid: number;
  parent: number;
  bytes: number;
}

/** A process and all that it started, such as the JVM behind PySpark. */
function family(root: number, all: Process[]): Process[] {
  const members = all.filter(({ pid }) => pid === root);
  for (const member of members) members.push(...all.filter(({ parent }) => parent === member.pid));
  return members;
}

function totalBytes(members: Process[]): number {
  return members.reduce((sum, { bytes }) => sum + bytes, 0);
}

/** Linux keeps a high-water mark of resident memory, so a peak between two samples still counts. */
function fromProc(pid: number): Process[] {
  try {
    const status = readFileSync(`/proc/${pid}/status`, 'latin1');
    const field = (pattern: RegExp) => Number(pattern.exec(status)?.[1] ?? 0);
    return [{ pid, parent: field(/^PPid:\s*(\d+)/m), bytes: field(/^VmHWM:\s*(\d+)/m) * 1024 }];
  } catch {
    return []; // It has ended.
  }
}

async function watchProc(root: number, ended: AbortSignal): Promise<number> {
  let peak = 0;
  let pids = [root];
  for (let sample = 1; !ended.aborted; sample++) {
    if (sample % SAMPLES_PER_LISTING === 0) {
      const all = readdirSync('/proc').map(Number).filter(Number.isInteger).flatMap(fromProc);
      pids = family(root, all).map(({ pid }) => pid);
    }
    peak = Math.max(peak, totalBytes(pids.flatMap(fromProc)));
    await sleep(Math.min(MAX_SAMPLE_MS, FIRST_SAMPLE_MS * SAMPLE_SLOWING ** sample));
  }
  return peak;
}

async function watchPs(root: number, ended: AbortSignal): Promise<number> {
  let peak = 0;
  while (!ended.aborted) {
    const { stdout } = await promisify(execFile)('ps', ['-A', '-o', 'pid=,ppid=,rss=']);
    const all = stdout.split('\n').map((line) => {
      const [pid, parent, kibibytes] = line.trim().split(/\s+/).map(Number);
      return { pid, parent, bytes: kibibytes * 1024 };
    });
    peak = Math.max(peak, totalBytes(family(root, all)));
    await sleep(MAX_SAMPLE_MS);
  }
  return peak;
}

/** Peak resident bytes of a process and its children, watched until `ended`; undefined where the system cannot say. */
export async function peakMemory(pid: number, ended: AbortSignal): Promise<number | undefined> {
  const watch = process.platform === 'linux' ? watchProc : watchPs;
  return (await watch(pid, ended).catch(() => 0)) || undefined;
}
