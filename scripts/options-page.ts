// Makes docs/options.md from the catalogue of options.

import { format, resolveConfig } from 'prettier';
import { flagSyntax } from '../src/cli/command.js';
import { flagHelp, offered } from '../src/cli/help.js';
import { COMMANDS } from '../src/cli/program.js';
import type { Option } from '../src/options/catalogue.js';

export const PAGE = 'docs/options.md';

const INTRODUCTION = `# Options

The library takes the same options in camel case: \`--min-tokens 5\` is \`minTokens: 5\`. An option that takes a list
can be repeated. Sizes count in powers of 1,024. \`-q, --quiet\` hides the progress bar and the summary, but no warning.
\`npm run docs\` makes this page from the options' declarations.
`;

export async function optionsPage(): Promise<string> {
  const sections = new Map<string, Map<Option, { name: string; commands: string[] }>>();
  for (const command of COMMANDS) {
    for (const [heading, options] of offered(command)) {
      if (options.length === 0) continue;
      const section = sections.get(heading) ?? new Map();
      sections.set(heading, section);
      for (const [name, option] of options) {
        section.set(option, { name, commands: [...(section.get(option)?.commands ?? []), command.name] });
      }
    }
  }

  const tables = [...sections].map(([heading, section]) => {
    const rows = [...section].map(([option, { name, commands }]) => {
      const meaning = flagHelp(option).replace(/--[a-z-]+|<\w+>/g, '`$&`');
      const cells = [
        `\`${flagSyntax(name, option)}\``,
        meaning,
        commands.length === COMMANDS.length ? 'all' : commands.join(', '),
      ];
      return `| ${cells.map((cell) => cell.replaceAll('|', '\\|')).join(' | ')} |`;
    });
    return `## ${heading}\n\n| option | meaning | commands |\n| - | - | - |\n${rows.join('\n')}\n`;
  });
  return format([INTRODUCTION, ...tables].join('\n'), { ...(await resolveConfig(PAGE)), filepath: PAGE });
}
