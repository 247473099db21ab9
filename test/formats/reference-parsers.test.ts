// Properties of the parsers of RIS and BibTeX, and a bounded run on damaged files.

import fc from 'fast-check';
import { Transform } from 'unicode2latex';
import { describe, expect, test } from 'vitest';
import { plainText } from '../../src/formats/bibtex/latex.js';
import { bibtexParser } from '../../src/formats/bibtex/parse.js';
import { referencesIn } from '../../src/formats/references/convert.js';
import type { Parser } from '../../src/formats/references/reference.js';
import { parseRis } from '../../src/formats/ris/parse.js';
import { damaged, forAll, joined } from '../support/property.js';

function parsed(text: string, parser: Parser, windowSize?: number, limit = 1 << 26) {
  const memory = Buffer.from(text);
  const bytes = { name: 'file', size: memory.length, memory };
  return [...referencesIn({ bytes, start: 0 }, parser, limit, windowSize)].flat().map((reference) => ({
    ...reference,
    source: memory.toString('utf8', reference.start, reference.end),
  }));
}

const word = fc.constantFrom('bees', 'à', '蜂', 'a@b', '50%', 'x=y,', '(a', 'b)', 'ER', '#1');
const words = fc.array(word, { minLength: 1, maxLength: 6 });
const lineBreak = fc.constantFrom('\n', '\r\n', '\r');

interface Written {
  between: string;
  source: string;
  title: string;
}

const risReference = fc
  .tuple(
    words,
    fc.constantFrom('TI', 'T1'),
    fc.constantFrom(' ', '\n', '\n   '),
    lineBreak,
    fc.constantFrom('', 'Note\n'),
  )
  .map(([title, tag, gap, end, between]): Written => {
    const source = `TY  - JOUR\n${tag}  - ${title.join(gap)}\nKW  - a\nER  - \n\n`.replaceAll('\n', end);
    return { between, source, title: title.join(' ') };
  });

const bibtexEntry = fc
  .tuple(
    words,
    fc.constantFrom('{}', '()'),
    fc.constantFrom('{}', '""'),
    fc.constantFrom(' ', '\n  '),
    lineBreak,
    fc.constantFrom('', 'by a@b (c)\n', '% @book{x,}\n', '@comment{\n@book{x, title={y}}\n}\n', '@string{s = "x"}\n'),
  )
  .map(([title, [open, close], [left, right], gap, end, between]): Written => {
    const value = `${left}{${title.join(gap)}}${right}`;
    const source = `@Book${open}k,${gap}Title = ${value},${gap}year = 1999 # jan${close}\n`.replaceAll('\n', end);
    return { between, source, title: title.join(' ') };
  });

const fileOf = (written: Written[]) => written.map(({ between, source }) => between + source).join('');

describe.for([
  ['RIS', risReference, () => parseRis, ['TY  - ', 'ER  -', '\n', '1.\n', '\ufeff', '-']],
  ['BibTeX', bibtexEntry, bibtexParser, [...'{}"@%\\#,=\n']],
] as const)('%s', ([, reference, parser, slips]) => {
  const files = fc.array(reference, { maxLength: 6 });
  const windowSize = fc.integer({ min: 2, max: 200 });

  test('gives each reference its bytes and its title, in windows of any size', () =>
    forAll(300, fc.tuple(files, windowSize), async ([written, size]) => {
      const found = parsed(fileOf(written), parser(), size);
      expect(found.map(({ source, columns, fault }) => [source, columns.get('title'), fault])).toEqual(
        written.map(({ source, title }) => [source, title, undefined]),
      );
    }));

  test('reads a damaged file alike in any window, and no byte twice', () => {
    const texts = fc.oneof(
      damaged(damaged(files.map(fileOf), slips), slips),
      joined(fc.constantFrom(...slips, '@a{', 'b'), 30),
    );
    return forAll(1500, fc.tuple(texts, windowSize), async ([text, size]) => {
      const whole = parsed(text, parser());
      expect(parsed(text, parser(), size)).toEqual(whole);
      const bounds = whole.flatMap(({ start, end }) => [start, end]);
      expect(bounds).toEqual(bounds.toSorted((a, b) => a - b));
    });
  });

  test('stops at a reference that is too large', () => {
    const text = `TY  - JOUR\n@book{a, title={\n${'word\n'.repeat(1000)}`;
    expect(() => parsed(text, parser(), 64, 1024)).toThrow(/line \d: the record that starts here is larger/);
  });
});

test('abbreviations cannot grow without bound, and deep braces need no stack', () => {
  const doubling = `@string{a = "xx"}\n${'@string{a = a # a}\n'.repeat(40)}`;
  expect(parsed(doubling, bibtexParser())[0].fault).toMatch(/more than 64 kB/);
  const deep = `@book{a, title = ${'{'.repeat(1e5)}x${'}'.repeat(1e5)}}`;
  expect(parsed(deep, bibtexParser())[0].columns.get('title')).toBe('x');
});

test.for([
  ['{a \\{ b}', 'a { b'],
  ['{a \\} b}', 'a } b'],
  ['\u00a0{a}\u00a0', 'a'],
  ['{C:\\}', 'C:\\'],
  ['"M\\"uller"', 'Müller'],
])('the BibTeX value %s', ([value, title]) => {
  const [{ columns }] = parsed(`@book{a, title = ${value}, year = 1}`, bibtexParser());
  expect([columns.get('title'), columns.get('year')]).toEqual([title, '1']);
});

test.for([
  ['{B}ayes and \\emph{E. coli}, {\\it in vivo}', 'Bayes and E. coli, in vivo'],
  ["Garc\\'{\\i}a, Fran\\c cois, Erd\\H{o}s, Stra\\ss e", 'García, François, Erdős, Straße'],
  ['$\\alpha$-helix of CO$_2$~--~5\\%', 'α-helix of CO_2 – 5%'],
  ['Nguy\\~{\\^e}n and \\LaTeX{}', 'Nguyễn and LaTeX'],
])('LaTeX prints %s', ([latex, text]) => expect(plainText(latex)).toBe(text));

test('letters come back from the LaTeX that a library writes for them', () => {
  const writer = new Transform('bibtex');
  const letters = joined(fc.constantFrom(...'abéèêëçñøåßłőšžğıÆŒÅíïūąαβΩ'), 8);
  return forAll(500, letters, async (text) => {
    expect(plainText(writer.tolatex(text)).normalize('NFKC')).toBe(text.normalize('NFKC'));
  });
});
