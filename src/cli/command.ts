// What defines a command, and how it is given its flags and run.

import { Option as Flag, type Command } from 'commander';
import type { Hooks, Summary } from '../index.js';
import type { Option } from '../options/catalogue.js';
import type { Options } from '../options/lists.js';
import { flagOf, type Catalogue } from '../options/settings.js';
import { optimiseLessEagerly } from './compiler.js';
import { ProgressBar } from './progress.js';
import { describe } from './summary.js';

export interface Definition<List = Catalogue> {
  /** Two words make a subcommand. */
  name: string;
  summary: string;
  description: string;
  /** Each without `twinsift` and the name. */
  examples: string[];
  /** Each with its help; by default INPUTS. `run` gets them as one list. */
  operands?: Record<string, string>;
  options: List;
  /** The options that most people need, which `-h` shows. */
  basics: NoInfer<keyof List>[];
  /** A text stands for the summary as it is. */
  run(operands: string[], options: Options<List>): Promise<Summary | string>;
  /** In place of the usual summary. */
  describe?(summary: Summary, screenWidth: number | undefined): Promise<string>;
}

export const INPUTS = { '<input...>': 'files, folders, globs, or - for standard input' };

/** Gives `basics` and `run` the types of the command's own options. */
export const define = <List extends Catalogue>(definition: Definition<List>): Definition => definition as never;

export function flagSyntax(name: string, { kind, short }: Option): string {
  return `${short ? `-${short}, ` : ''}${flagOf(name)}${kind.placeholder ? ` <${kind.placeholder}>` : ''}`;
}

function toFlag(name: string, option: Option): Flag {
  const { kind } = option;
  const flag = new Flag(flagSyntax(name, option));
  // Commander would make `header: false` of --no-header.
  flag.negate = false;
  if (kind.repeats) return flag.argParser((word, earlier: string[] = []) => [...earlier, word]);
  return kind.parse ? flag.argParser(kind.parse) : flag;
}

export function setUp(command: Command, definition: Definition, signal: AbortSignal): void {
  for (const syntax of Object.keys(definition.operands ?? INPUTS)) command.argument(syntax);
  for (const [name, option] of Object.entries(definition.options)) command.addOption(toFlag(name, option));

  command.option('-q, --quiet').action(async () => {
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
