import { expect } from 'vitest';
import { COMMANDS } from '../../src/cli/program.js';
import { SPARK_COMMANDS } from '../../src/engines/index.js';
import { SPARK } from '../../src/options/catalogue.js';
import { flagOf } from '../../src/options/settings.js';
import { CHAIN_CSV } from './samples.js';
import { test } from './sandbox.js';

const flagsIn = (help: string) => [...help.matchAll(/^ {2}(?:-\w, )?(--[\w-]+)/gm)].map(([, flag]) => flag).sort();

async function helpOf(box, call: string, name: string): Promise<string> {
  const { status, stdout, stderr } = await box.run(call);
  expect({ status, stderr }).toEqual({ status: 0, stderr: '' });
  expect(stdout).toContain(`Examples:\n  twinsift ${name}`);
  expect(stdout.split('\n').filter((line) => line.length > 80)).toEqual([]);
  return stdout;
}

test.concurrent.for(['', 'index', ...COMMANDS.map(({ name }) => name)])(
  '"twinsift %s -h" fits a screen, with the prompt after it',
  async (name, { box }) => {
    expect((await helpOf(box, `${name} -h`, name)).split('\n').length).toBeLessThanOrEqual(24);
  },
);

test.concurrent.for(COMMANDS)(
  'the full help of $name has each option that works',
  async ({ name, options }, { box }) => {
    const working = Object.keys(options).filter((key) => SPARK_COMMANDS.includes(name) || !(key in SPARK));
    const help = await helpOf(box, `${name} --help`, name);
    expect(flagsIn(help)).toEqual([...working.map(flagOf), '--quiet', '--help'].sort());
    expect(await helpOf(box, `help ${name}`, name)).toBe(help);
  },
);

test.concurrent('the program’s full help has an example of every command', async ({ box }) => {
  const help = await helpOf(box, '--help', '');
  for (const { name } of COMMANDS) expect(help).toContain(`\n  twinsift ${name} `);
  expect(await helpOf(box, 'help', '')).toBe(help);
});

test.concurrent('a command that does not offer Spark’s options still takes them', async ({ box }) => {
  box.write({ 'in.csv': CHAIN_CSV });
  expect(await box.run('tune in.csv --engine local -q')).toMatchObject({ status: 0 });
  expect((await box.run('tune in.csv --engine spark')).stderr).toContain('does not run on Spark');
});
