// Whether SIGHUP should end the job. `nohup` says no by having the signal ignored, but Node undoes that before any script
// runs, and leaves no trace of it. What remains to be seen is that `nohup` has taken the terminal away.

import { closeSync, fstatSync, statSync } from 'node:fs';

/** The `nohup` of macOS and the BSDs leaves standard input as it is. */
const TAKEN_BY_NOHUP = process.platform === 'linux' ? [0, 1, 2] : [1, 2];

function tried<Result>(call: () => Result): Result | undefined {
  try {
    return call();
  } catch {
    return undefined;
  }
}

/** `isatty` denies a terminal that has hung up, and macOS revokes its descriptors. */
function wasTerminal(descriptor: number): boolean {
  const stats = tried(() => fstatSync(descriptor));
  return !stats || (stats.isCharacterDevice() && stats.rdev !== statSync('/dev/null').rdev);
}

/** Windows sends the signal when the console closes, and ends the process soon after in any case. */
export function outlivesHangUp(): boolean {
  return process.platform !== 'win32' && !TAKEN_BY_NOHUP.some(wasTerminal);
}

/** On its way out, Node restores the settings of each open terminal, and aborts if that has hung up. */
export function closeTerminal(): void {
  for (const descriptor of [0, 1, 2].filter(wasTerminal)) tried(() => closeSync(descriptor));
}

/** The program that fills a pipe may have died of the hang-up, which to its reader looks like the end of the input. */
export function namesPipe(words: readonly string[]): boolean {
  return words.some((word) => {
    const stats = tried(() => (word === '-' ? fstatSync(0) : statSync(word)));
    return stats?.isFIFO() || stats?.isSocket();
  });
}
