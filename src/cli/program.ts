import { Command } from 'commander';
import { version } from '../version.js';
import { bucketsCommand } from './buckets.js';
import { examplesHelp, toCommand, type Definition } from './command.js';
import { dedupCommand } from './dedup.js';
import { explainCommand } from './explain.js';
import { groupsCommand } from './groups.js';
import { indexAddCommand } from './index-add.js';
import { indexInfoCommand } from './index-info.js';
import { indexQueryCommand } from './index-query.js';
import { indexRemoveCommand } from './index-remove.js';
import { pairsCommand } from './pairs.js';
import { reportCommand } from './report.js';
import { serveCommand } from './serve.js';
import { similarCommand } from './similar.js';
import { tuneCommand } from './tune.js';

export const COMMANDS: Definition<never>[] = [
  pairsCommand,
  groupsCommand,
  dedupCommand,
  similarCommand,
  bucketsCommand,
  explainCommand,
  tuneCommand,
  reportCommand,
  indexAddCommand,
  indexQueryCommand,
  indexRemoveCommand,
  indexInfoCommand,
  serveCommand,
];

const isOfIndex = ({ name }: Definition<never>): boolean => name.startsWith('index ');

function addIndexCommand(program: Command): Command {
  return program
    .command('index')
    .summary('keep records in a file that grows, and ask it what was seen before')
    .description('An index is one file. It stores its records and its options, and needs its sources no more.')
    .addHelpText('after', examplesHelp(COMMANDS.filter(isOfIndex).map(({ examples }) => examples[0])));
}

/** `first` is the first argument. If it names a command, no other is set up, which would take as long as a small job. */
export function createProgram(signal: AbortSignal, first: string | undefined): Command {
  const program = new Command('twinsift')
    .description('Finds similar and near-duplicate texts in collections of any size, with true scores.')
    .version(version, '-V, --version', 'show the version')
    .helpOption('-h, --help', 'show this help')
    .helpCommand('help [command]', 'show a command’s options and examples')
    .addHelpText('after', examplesHelp(COMMANDS.map(({ examples }) => examples[0])))
    .configureOutput({ outputError: (message, write) => write(message.replace(/^error:/, 'twinsift:')) })
    .showHelpAfterError('Add --help to see the options and some examples.')
    .exitOverride();
  let index: Command | undefined;
  const named = COMMANDS.filter(({ name }) => name.split(' ')[0] === first);
  for (const definition of named.length > 0 ? named : COMMANDS) {
    const parent = isOfIndex(definition) ? (index ??= addIndexCommand(program)) : program;
    parent.addCommand(toCommand(definition, signal).copyInheritedSettings(program));
  }
  return program;
}
