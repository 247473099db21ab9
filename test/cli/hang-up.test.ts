import { execFileSync } from 'node:child_process';
import { createWriteStream } from 'node:fs';
import { describe, expect, vi } from 'vitest';
import { CHAIN_CSV, CHAIN_PAIRS } from './samples.js';
import { onLinux, test } from './sandbox.js';

const CALL = 'twinsift pairs pipe --input-format csv -o out.csv -q';

/** Starts a job on a terminal from util-linux's `script`, and closes that terminal while the job waits for its input. */
async function hangUp(box, job: string) {
  execFileSync('mkfifo', [box.path('pipe')]);
  const input = createWriteStream(box.path('pipe')).on('error', () => {});
  // The shell outlasts the hang-up to tell the status, and passes the signal on twice, as a shell and the kernel do.
  const shell = `
    echo $PPID > terminal
    trap 'kill -HUP $job; kill -HUP $job; touch signalled' HUP
    ${job} <&0 & job=$!
    wait $job; wait $job; echo $? > status`;
  const session = box.shell(`cat > job.sh <<'END'\n${shell}\nEND\nscript -qec 'exec bash job.sh' /dev/null`);
  const appears = (name: RegExp) =>
    vi.waitFor(() => expect(box.list()).toContainEqual(expect.stringMatching(name)), 60_000);

  await appears(/^\.out\.csv/);
  process.kill(Number(box.read('terminal')), 'SIGKILL');
  await appears(/^signalled$/);
  return {
    input,
    async status() {
      await vi.waitFor(() => expect(box.read('status')).toMatch(/\n/), 60_000);
      await session;
      return Number(box.read('status'));
    },
  };
}

describe.runIf(onLinux).concurrent('when the terminal closes', () => {
  test('a job under nohup goes on, and warns that its pipe may have been cut', async ({ box }) => {
    const { input, status } = await hangUp(box, `nohup ${CALL}`);
    await vi.waitFor(() => expect(box.read('nohup.out')).toMatch(/warning: .*hang-up.*pipe/s), 20_000);
    input.end(CHAIN_CSV);
    expect(await status()).toBe(0);
    expect(box.read('out.csv')).toBe(CHAIN_PAIRS);
  });

  test.for([CALL, `${CALL} > /dev/null 2>&1`])('"%s" stops, and leaves nothing behind', async (job, { box }) => {
    const { input, status } = await hangUp(box, job);
    await vi.waitFor(() => expect(box.list().filter((name) => name.startsWith('.out.csv'))).toEqual([]), 20_000);
    input.end();
    expect(await status()).toBe(129);
    expect(box.list()).not.toContain('out.csv');
  });
});
