// Lines and CSV fit any text, so that reading one as either proves nothing. This looks for signs that it is neither.

import { InputError } from '../../errors.js';
import { endingOf } from '../../files/paths.js';
import { quoted } from '../../wording.js';
import { knownNames } from '../column-names.js';
import type { Opening, Reading, Text } from '../format.js';
import { formatByEnding, formatOf } from '../index.js';
import { spreadOverLines } from './multiline.js';
import { STRUCTURES, type Structure } from './structures.js';

type Sign = Pick<Structure, 'title' | 'format'> & { evidence: string };

const SAMPLE_LINES = 400;
/** Of a longer line, only the ends are looked at. */
const LINE_LENGTH = 400;

const shortened = (line: string): string =>
  line.length > LINE_LENGTH ? line.slice(0, LINE_LENGTH / 2) + line.slice(-LINE_LENGTH / 2) : line;

function atLine(lines: readonly string[], index: number): string {
  const text = Buffer.from(lines[index].slice(0, 40), 'latin1').toString();
  return `line ${index + 1} ${lines[index].length > 40 ? 'starts with' : 'is'} ${quoted(text)}`;
}

/** A table's cells may hold anything, so with `isTable` a sign counts only if the first line has it too. */
function signInContent(lines: readonly string[], isTable: boolean): Sign | undefined {
  const sample = lines.join('\n').trimStart();
  const telling = lines.filter((line) => line && !/^(#|--( |$)|\/[/*])/.test(line));
  for (const { start, lines: typical, needs, ...structure } of STRUCTURES) {
    const hasNeeds = (): boolean => needs?.test(sample) ?? true;
    if (start?.exec(sample)?.index === 0 && (typical || hasNeeds()))
      return { ...structure, evidence: atLine(lines, lines.findIndex(Boolean)) };
    if (!typical || (isTable && !typical[0].test(telling[0] ?? ''))) continue;
    const alike = telling.filter((line) => typical[0].test(line));
    if (alike.length > 0 && alike.length >= typical[1] * telling.length && hasNeeds())
      return { ...structure, evidence: atLine(lines, lines.indexOf(alike[0])) };
  }
  const spread = isTable ? undefined : spreadOverLines(lines);
  return spread && { ...spread, evidence: atLine(lines, spread.line) };
}

function signOfStructure(
  name: string,
  { head }: Text,
  { format, layout }: Reading,
  opening: Opening,
): Sign | undefined {
  const { settings } = opening;
  const ending = endingOf(name);
  const named = STRUCTURES.find(({ endings }) => endings?.split(' ').includes(ending));
  if (named) return { ...named, evidence: `its name ends in .${ending}` };

  const { header = [] } = layout;
  const isKnown = knownNames(settings);
  const hasHeader =
    format !== 'lines' && !settings.noHeader && header.every((cell) => /^[\p{L}\p{N}_ .-]+$/u.test(cell));
  if (hasHeader && header.some(isKnown)) return undefined;
  const lines = head.split(/\r\n?|\n/, SAMPLE_LINES).map((line) => shortened(line).trimEnd());
  const isTable =
    format !== 'lines' &&
    (!!formatByEnding(name) || !!settings.delimiter || (hasHeader && lines[0].includes(layout.dialect!.delimiter)));
  return signInContent(lines, isTable);
}

/** For a text that is read as lines or as a table though nobody said so. Stops a command that deletes, and warns others. */
export function checkStructure(name: string, text: Text, reading: Reading, opening: Opening): void {
  const sign = signOfStructure(name, text, reading, opening);
  if (!sign) return;
  const seen = `${text.bytes.name} looks like ${sign.title} (${sign.evidence})`;
  const remedy = sign.format
    ? `Pass --input-format ${sign.format}`
    : 'Save its records as CSV, JSON Lines or another format that twinsift reads';
  const force =
    formatOf(reading).columnless || reading.layout.header?.length === 1
      ? '--input-format lines if each line is a record'
      : `--input-format ${reading.format} if it is a table, or --input-format lines if each line is a record`;
  if (opening.settings.deletes)
    throw new InputError(`${seen}, and removing lines from it could damage it.\n${remedy}, or pass ${force}.`);
  const taken = formatOf(reading).columnless ? 'one record a line' : 'a table';
  opening.monitor.warn(`${seen}, but is read as ${taken}. ${remedy}, or pass ${force}.`);
}
