// What an editor shows of the published declarations, asked of TypeScript's language service.

import { readFileSync } from 'node:fs';
import { resolve } from 'node:path';
import ts from 'typescript';
import { expect, test } from 'vitest';

const FILE = resolve('consumer.ts');
const CALLS = [
  ...['pairs', 'groups', 'dedup', 'similar', 'buckets', 'explain', 'tune', 'report'].map(
    (name) => `t.${name}('a', {})`,
  ),
  ...['add', 'queryAll'].map((name) => `index.${name}('a', {})`),
  "t.serve('a', {})",
  "t.pairs('a').write({})",
  "t.Index.open('a', {})",
  "t.Index.addTo('a', 'b', {})",
  "index.query({ id: 'a' }, {})",
];
const SOURCE = `import * as t from 'twinsift';
declare const index: t.Index;
t.dedup('a', { seed: 1, output: 'b', againstText: 'c' });
${CALLS.join(';\n')}`;

const service = ts.createLanguageService({
  ...ts.sys,
  useCaseSensitiveFileNames: () => true,
  getCompilationSettings: () => ({ strict: true, module: ts.ModuleKind.NodeNext, types: [] }),
  getScriptFileNames: () => [FILE],
  getScriptVersion: () => '1',
  getScriptSnapshot: (name) => ts.ScriptSnapshot.fromString(name === FILE ? SOURCE : readFileSync(name, 'utf8')),
  getDefaultLibFileName: ts.getDefaultLibFilePath,
});

test.for([
  ['seed', 'Picks the hash functions and the sample. By default `1`.'],
  ['output', 'Where the kept records go; a folder gets one file for each input file, and - is standard output.'],
  ['againstText', 'Its text columns, where they differ from `text`.'],
])('hovering over %s shows its help', ([name, comment]) => {
  const { documentation } = service.getQuickInfoAtPosition(FILE, SOURCE.indexOf(`${name}:`));
  expect(ts.displayPartsToString(documentation)).toBe(comment);
});

test.for(CALLS)('in %s, every option that is offered has a comment', (call) => {
  const position = SOURCE.indexOf(call) + call.lastIndexOf('}');
  const { entries, isMemberCompletion } = service.getCompletionsAtPosition(FILE, position, {});
  expect(isMemberCompletion).toBe(true);
  expect(entries.length).toBeGreaterThan(3);
  const isBare = ({ name }) => !service.getCompletionEntryDetails(FILE, position, name).documentation?.length;
  expect(entries.filter(isBare).map(({ name }) => name)).toEqual([]);
});
