// Makes dist/types, and writes each option's help above it there, which is where editors and the reference read it.

import { execFileSync } from 'node:child_process';
import { readFileSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { tsImport } from 'tsx/esm/api';
import ts from 'typescript';

/** The modules that export lists of options. */
const LISTS = ['options/catalogue', 'options/lists'];

const camelCase = (flag) => flag.replace(/-(.)/g, (_, letter) => letter.toUpperCase());

/** The help as a sentence, with flags under their names in the library. */
function commentOf({ help, default: fallback }) {
  const text = help.replace(/<\w+>|\S*\*\S*/g, '`$&`').replace(/--([a-z-]+)/g, (_, flag) => `\`${camelCase(flag)}\``);
  // A help that opens with a value, as in "csv, tsv or xml", keeps its case.
  const sentence = /^(\w+[,:]|text for)/.test(text) ? text : text[0].toUpperCase() + text.slice(1);
  const tail = fallback === undefined ? '' : ` By default \`${JSON.stringify(fallback)}\`.`;
  return `/** ${sentence}.${tail} */`;
}

async function addComments(module) {
  const lists = await tsImport(`../src/${module}.ts`, import.meta.url);
  const path = `dist/types/${module}.d.ts`;
  let text = readFileSync(path, 'utf8');
  const file = ts.createSourceFile(path, text, ts.ScriptTarget.Latest);
  const constants = file.statements.filter(ts.isVariableStatement).flatMap((each) => each.declarationList.declarations);
  // From the end, so that the offsets before stay true.
  for (const { name, type } of constants.reverse()) {
    for (const member of [...(type?.members ?? [])].reverse()) {
      const start = member.getStart(file);
      text = `${text.slice(0, start)}${commentOf(lists[name.text][member.name.text])}\n    ${text.slice(start)}`;
    }
  }
  writeFileSync(path, text);
}

export async function buildTypes() {
  const tsc = createRequire(import.meta.url).resolve('typescript/bin/tsc');
  execFileSync(process.execPath, [tsc, '--emitDeclarationOnly', '--noCheck'], { stdio: 'inherit' });
  for (const module of LISTS) await addComments(module);
}
