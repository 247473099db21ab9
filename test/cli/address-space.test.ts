// `ulimit -v`, as batch systems and Spark set it.

import { expect } from 'vitest';
import { families } from '../support/collections.js';
import { Random } from '../support/random.js';
import { onLinux, test } from './sandbox.js';

const limited = test.runIf(onLinux && process.allowedNodeEnvironmentFlags.has('--disable-wasm-trap-handler'));
const CSV = `text\n${families(new Random(1), 400).join('\n')}\n`;

limited.for([8_000_000, 3_000_000])(
  'under %i kB, threads, codecs and pipes give the same rows',
  async (limit, { box }) => {
    box.write({ 'in.csv': CSV });
    const calls = `
    twinsift pairs <(cat in.csv) --threads 6 --split-size 1k -q &&
    twinsift dedup in.csv -o kept.csv.zst -q && twinsift pairs kept.csv.zst -t 0.5 -q`;
    const [free, bound] = [await box.shell(calls), await box.shell(`ulimit -v ${limit}; ${calls}`)];
    expect(free.stdout.length).toBeGreaterThan(1000);
    expect(bound).toEqual({ ...free, status: 0 });
  },
);

limited('under a limit, a failure and an interruption keep their statuses, and leave no file', async ({ box }) => {
  expect(await box.shell('ulimit -v 8000000; twinsift pairs none.csv')).toMatchObject({ status: 1 });
  const { stdout } = await box.shell(`
    ulimit -v 8000000; mkfifo in; exec 5<>in
    twinsift pairs - -o out.csv <in & until ls -A | grep -q out; do sleep 0.05; done
    kill $!; wait $!; echo $?`);
  expect([stdout, box.list()]).toEqual(['143\n', ['in']]);
});

limited('the library names the cause and a way out that works', async ({ box }) => {
  box.write({
    'in.csv': CSV,
    'main.mjs': `import { pairs } from '${new URL('../../dist/index.js', import.meta.url)}';
      console.log(await pairs('in.csv').toArray().then(({ length }) => length > 0, String));`,
  });
  const run = async (variables: string) =>
    (await box.shell(`ulimit -v 8000000; ${variables} "${process.execPath}" main.mjs`)).stdout;
  const refusal = await run('');
  expect(refusal).toMatch(/^TwinsiftError: .*address space.*7\.6 GB \(ulimit -v\)/);
  expect(await run(/NODE_OPTIONS=\S+/.exec(refusal)![0])).toBe('true\n');
});
