// Under a limit on address space, Node needs a flag that it reads only when it starts. So it is started again.

import { spawn, type StdioOptions } from 'node:child_process';
import { availableParallelism, constants } from 'node:os';
import { addressSpaceLimit, NO_RESERVATION, RESERVATION } from '../kernel/address-space.js';

const SIGNALS = ['SIGINT', 'SIGTERM', 'SIGHUP'] as const;
/** Beside one for each thread: those of codecs, and of commands that analyse texts in several ways. */
const OTHER_MEMORIES = 8;

export function needsRelaunch(): boolean {
  return (
    addressSpaceLimit() < RESERVATION * (2 * availableParallelism() + OTHER_MEMORIES) &&
    process.allowedNodeEnvironmentFlags.has(NO_RESERVATION) &&
    !`${process.execArgv.join(' ')} ${process.env.NODE_OPTIONS}`.includes(NO_RESERVATION)
  );
}

/** Runs the same call with the flag, and ends as that ends. */
export function relaunch(): void {
  const stdio: StdioOptions = [0, 1, 2];
  // A shell's <(...) names a descriptor, which Node would close.
  for (const [, descriptor] of process.argv.join(' ').matchAll(/\/(?:dev|proc\/self)\/fd\/(\d+)/g))
    stdio[Number(descriptor)] = Number(descriptor);
  const child = spawn(process.execPath, [NO_RESERVATION, ...process.execArgv, ...process.argv.slice(1)], {
    stdio: [...Array.from(stdio, (descriptor) => descriptor ?? 'ignore'), 'ipc'],
    env: { ...process.env, TWINSIFT_RELAUNCHED: '1' },
  });
  // A terminal signals both processes, and a second signal would end the job with no cleaning up. So this one sends word.
  for (const name of SIGNALS) process.on(name, () => child.connected && child.send(name));
  child.on('exit', (status, signal) => process.exit(status ?? 128 + constants.signals[signal!]));
}

/** In the process that was started again: takes the first one's signals, and its end, for its own. */
export function followLauncher(signal: AbortSignal): void {
  if (!process.env.TWINSIFT_RELAUNCHED || !process.channel) return;
  const pass = (name: NodeJS.Signals): unknown => signal.aborted || process.emit(name, name);
  process.on('message', pass).on('disconnect', () => pass('SIGTERM'));
  process.channel.unref();
}
