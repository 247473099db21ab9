// The pages of help: a brief one for `-h`, which fits a screen, and a full one.

import { SPARK_COMMANDS } from '../engines/index.js';
import { HEADINGS, type Option } from '../options/catalogue.js';
import { listed, wrap } from '../wording.js';
import { flagSyntax, INPUTS, type Definition } from './command.js';

type Row = [term: string, meaning: string];
export type Page = (isBrief: boolean, width: number) => string;

/** A longer term gets a line to itself. */
const LONGEST_TERM = 27;
/** Of a longer help, the brief page has only the first clause. */
const LONGEST_BRIEF = 100;
const HELP: Row = ['-h, --help', 'show the brief help, or with --help all of it'];

export function flagHelp({ help, default: fallback }: Option): string {
  return fallback === undefined ? help : `${help}; ${fallback} by default`;
}

/** A command's options by heading. Spark's are taken wherever they are listed, but offered only where they work. */
export function offered({ name, options }: Definition): [heading: string, options: [string, Option][]][] {
  const headings = HEADINGS.filter((heading) => heading !== 'Spark' || SPARK_COMMANDS.includes(name));
  return headings.map((each) => [each, Object.entries(options).filter(([, { heading }]) => heading === each)]);
}

function layOut(usage: string, about: string, tables: [string, Row[]][], examples: string[], width: number): string {
  const terms = tables.flatMap(([, rows]) => rows.map(([term]) => term.length));
  const indent = ' '.repeat(Math.max(...terms.filter((length) => length <= LONGEST_TERM)) + 4);
  const row = ([term, meaning]: Row): string =>
    (term.length > LONGEST_TERM ? `  ${term}\n${indent}` : `  ${term}`.padEnd(indent.length)) +
    wrap(meaning, width - indent.length).join(`\n${indent}`);
  const paragraphs = [
    [`Usage: twinsift ${usage}`],
    wrap(about, width),
    ...tables.filter(([, rows]) => rows.length > 0).map(([heading, rows]) => [`${heading}:`, ...rows.map(row)]),
    ['Examples:', ...examples.map((example) => `  twinsift ${example}`)],
  ];
  return `${paragraphs.map((lines) => lines.join('\n')).join('\n\n')}\n`;
}

export function commandPage(definition: Definition): Page {
  return (isBrief, width) => {
    const { name, summary, description, operands = INPUTS, options, basics } = definition;
    const usage = `${name} [options] ${Object.keys(operands).join(' ')}`;
    const examples = definition.examples.map((example) => `${name} ${example}`);
    const row = ([key, option]: [string, Option]): Row => {
      const help = flagHelp(option);
      return [flagSyntax(key, option), isBrief && help.length > LONGEST_BRIEF ? help.split(';')[0] : help];
    };
    if (isBrief) {
      const rows: Row[] = [...basics.map((key) => row([key, options[key]])), ['--help', 'show every option']];
      const about = `${summary[0].toUpperCase()}${summary.slice(1)}.`;
      return layOut(usage, about, [['Common options', rows]], examples.slice(0, 1), width);
    }
    const tables: [string, Row[]][] = [
      ['Arguments', Object.entries(operands)],
      ...offered(definition).map(([heading, entries]): [string, Row[]] => [heading, entries.map(row)]),
      ['Messages', [['-q, --quiet', 'show no progress and no summary, only warnings'], HELP]],
    ];
    return layOut(usage, description, tables, examples, width);
  };
}

/** The commands that start with the same word share one row, where the first of them stands. */
function folded(row: Row, all: Row[]): Row[] {
  const [word, second] = row[0].split(' ');
  if (!second) return [row];
  const names = all.flatMap(([name]) => (name.startsWith(`${word} `) ? name.slice(word.length + 1) : []));
  return second === names[0] ? [[`${word} COMMAND`, `${listed(names, 'or')}; see ${word} -h`]] : [];
}

/** The page of the program, or of a word such as `index` that commands start with. */
export function overviewPage(prefix: string, about: string, commands: Definition[], options: Row[] = []): Page {
  return (isBrief, width) => {
    const all = commands.map(({ name, summary }): Row => [name.slice(prefix.length), summary]);
    const rows = isBrief ? all.flatMap((row) => folded(row, all)) : all;
    const help: Row = ['help COMMAND', 'show all its options; COMMAND -h shows the common ones'];
    const examples = commands.slice(0, isBrief ? 1 : undefined).map(({ name, examples }) => `${name} ${examples[0]}`);
    const tables: [string, Row[]][] = [['Commands', [...rows, help]]];
    if (!isBrief) tables.push(['Options', [...options, HELP]]);
    return layOut(`${prefix}<command> [options]`, about, tables, examples, width);
  };
}
