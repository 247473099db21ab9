// Builds a command's options and help from the catalogue.

import { Command, Option as Flag } from 'commander';
import type { Results, Summary, WriteOptions } from '../index.js';
import type { Option } from '../options/catalogue.js';
import { flagOf, type Catalogue } from '../options/settings.js';
import type { Hooks } from '../runtime/monitor.js';
import { optimiseLessEagerly } from './compiler.js';
import { ProgressBar } from './progress.js';
import { describe } from './summary.js';

export interface Definition<Options> {
  /** Two words make a subcommand. */
  name: string;
  summary: string;
  description: string;
  examples: string[];
  /** The options, under their headings in the help. */
  options: Record<string, Catalogue>;
  inputIsOptional?: boolean;
  /** What it takes in place of input, each with its help. `run` gets them as one list. */
  operands?: Record<string, string>;
  /** A text stands for the summary as it is. */
  run(inputs: string[], options: Options): Promise<Summary | string>;
  /** In place of the usual summary. */
  describe?(summary: Summary, screenWidth: number | undefined): Promise<string>;
}

/** Runs a function that lists rows, and writes them. */
export function writing<Options>(
  list: (inputs: string[], options: Options) => Results<unknown>,
): Definition<Options & WriteOptions>['run'] {
  return (inputs, { output, format, rawCells, stats, ...options }) =>
    list(inputs, options as Options).write({ output, format, rawCells, stats });
}

export function flagSyntax(name: string, { kind, short }: Option): string {
  return `${short ? `-${short}, ` : ''}${flagOf(name)}${kind.placeholder ? ` <${kind.placeholder}>` : ''}`;
}

export function flagHelp({ help, default: fallback }: Option): string {
  return fallback === undefined ? help : `${help}; ${fallback} by default`;
}

function toFlag(name: string, option: Option): Flag {
  const { kind } = option;
  const flag = new Flag(flagSyntax(name, option), flagHelp(option));
  // Commander would make `header: false` of --no-header.
  flag.negate = false;
  if (kind.repeats) return flag.argParser((word, earlier: string[] = []) => [...earlier, word]);
  return kind.parse ? flag.argParser(kind.parse) : flag;
}

export function examplesHelp(examples: readonly string[]): string {
  return `\nExamples:\n${examples.map((example) => `  ${example}`).join('\n')}`;
}

export function toCommand(definition: Definition<never>, signal: AbortSignal): Command {
  const command = new Command(definition.name.split(' ').at(-1))
    .summary(definition.summary)
    .description(definition.description)
    .addHelpText('after', examplesHelp(definition.examples));
  const input = definition.inputIsOptional ? '[input...]' : '<input...>';
  const { operands = { [input]: 'files, folders, globs, or - for standard input' } } = definition;
  for (const [syntax, help] of Object.entries(operands)) command.argument(syntax, help);
  for (const [heading, catalogue] of Object.entries(definition.options)) {
    command.optionsGroup(`${heading}:`);
    for (const [name, option] of Object.entries(catalogue)) command.addOption(toFlag(name, option));
  }
  command
    .option('-q, --quiet', 'show no progress and no summary, only warnings')
    .helpOption('-h, --help', 'show this help');

  return command.action(async () => {
    const inputs = command.processedArgs.flat() as string[];
    const { quiet, ...options } = command.opts<Record<string, unknown>>();
    const bar = quiet || !process.stderr.isTTY ? undefined : new ProgressBar(process.stderr);
    const hooks: Hooks = {
      signal,
      onProgress(progress) {
        optimiseLessEagerly(progress);
        bar?.show(progress);
      },
      onWarning(message) {
        bar?.clear();
        process.stderr.write(`twinsift: warning: ${message}\n`);
      },
    };
    const summary = await definition.run(inputs, { ...options, ...hooks } as never).finally(() => bar?.clear());
    if (quiet) return;
    if (typeof summary === 'string') process.stderr.write(summary);
    else if (summary.complete)
      process.stderr.write(await (definition.describe ?? describe)(summary, process.stderr.columns));
  });
}
