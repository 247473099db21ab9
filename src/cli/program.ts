import { Command } from 'commander';
import { version } from '../version.js';
import { setUp } from './command.js';
import { commandPage, overviewPage, type Page } from './help.js';
import { INDEX_COMMANDS, serveCommand } from './index-commands.js';
import { PASSAGE_COMMANDS } from './passage-commands.js';
import { SEARCH_COMMANDS } from './search-commands.js';

export const COMMANDS = [...SEARCH_COMMANDS, ...PASSAGE_COMMANDS, ...INDEX_COMMANDS, serveCommand];

const ABOUT = 'Finds similar and near-duplicate texts in collections of any size.';
const ABOUT_INDEX = 'An index is one file. It stores its records and its options, and needs its sources no more.';

function withHelp(command: Command, page: Page): Command {
  return command.configureHelp({ formatHelp: ({ args }, { helpWidth = 80 }) => page(args.includes('-h'), helpWidth) });
}

export function runProgram(words: string[], signal: AbortSignal): Promise<unknown> {
  // Commander's own `help` looks at one word only.
  if (words[0] === 'help' && words[1] === 'index') return runProgram(['index', 'help', ...words.slice(2)], signal);
  const program = withHelp(
    new Command('twinsift'),
    overviewPage('', ABOUT, COMMANDS, [['-V, --version', 'show the version']]),
  )
    .version(version)
    .configureOutput({ outputError: (message, write) => write(message.replace(/^error:/, 'twinsift:')) })
    .showHelpAfterError('Add --help to see the options and some examples.')
    .exitOverride();
  let index: Command | undefined;
  // If the first word names a command, no other is set up, which would take as long as a small job.
  const named = COMMANDS.filter(({ name }) => name.split(' ')[0] === words[0]);
  for (const definition of named.length > 0 ? named : COMMANDS) {
    const [first, second] = definition.name.split(' ');
    if (second) index ??= withHelp(program.command(first), overviewPage('index ', ABOUT_INDEX, INDEX_COMMANDS));
    const command = second ? index!.command(second) : program.command(first);
    setUp(withHelp(command, commandPage(definition)), definition, signal);
  }
  return program.parseAsync(words, { from: 'user' });
}
