// The one place where signals and errors become exit statuses.

import { constants } from 'node:os';
import { CommanderError } from 'commander';
import { TwinsiftError, UsageError } from '../errors.js';
import { explainedReservation } from '../kernel/address-space.js';
import { ownProcess } from '../runtime/garbage.js';
import { closeTerminal, namesPipe, outlivesHangUp } from './hang-up.js';
import { runProgram } from './program.js';
import { followLauncher, needsRelaunch, relaunch } from './relaunch.js';

const FAILED = 1;
const WRONG_CALL = 2;

ownProcess();
const controller = new AbortController();
let interruptedStatus = 0;

function interrupt(signal: NodeJS.Signals): void {
  interruptedStatus = 128 + constants.signals[signal];
  controller.abort();
}

// Only once, so that a second Ctrl-C ends the process at once.
process.once('SIGINT', interrupt).once('SIGTERM', interrupt);
// One hang-up can come twice, from the shell and from the system, and the second must not cut the cleaning up short.
process.on('SIGHUP', (signal) => {
  if (!outlivesHangUp()) interrupt(signal);
  else if (namesPipe(process.argv.slice(2))) {
    process.stderr.write(
      'twinsift: warning: going on after a hang-up. If it ended the program that fills the pipe, the input is cut short.\n' +
        'Put nohup before that program too.\n',
    );
  }
});
process.once('SIGHUP', () => process.once('exit', closeTerminal));
// A closed pipe is no error, and results report their own failures.
for (const stream of [process.stdout, process.stderr]) stream.on('error', () => {});

function report(error: unknown): number {
  if (error instanceof CommanderError) return error.exitCode === 0 ? 0 : WRONG_CALL;
  if (interruptedStatus) return interruptedStatus;
  let message = `unexpected failure: ${String(error)}\nSet TWINSIFT_DEBUG=1 to see where it arose.`;
  if (error instanceof TwinsiftError) message = error.message;
  else if (process.env.TWINSIFT_DEBUG && error instanceof Error) message = error.stack ?? message;
  process.stderr.write(`twinsift: ${message}\n`);
  return error instanceof UsageError ? WRONG_CALL : FAILED;
}

followLauncher(controller.signal);
if (needsRelaunch()) relaunch();
else
  runProgram(process.argv.slice(2), controller.signal).catch((error: unknown) => {
    process.exitCode = report(explainedReservation(error));
    // Standard input may still be open, and would keep the process alive.
    if (interruptedStatus) process.exit();
  });
