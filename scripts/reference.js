// Makes the library's reference with TypeDoc, from the declarations that the build wrote.

import { cpSync, mkdtempSync, readFileSync, rmSync, writeFileSync, readdirSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import { Application } from 'typedoc';

export const REFERENCE = 'docs/reference';

const STYLE = {
  plugin: ['typedoc-plugin-markdown'],
  name: 'Library reference',
  readme: 'none',
  disableSources: true,
  excludePrivate: true,
  excludeExternals: true,
  hidePageHeader: true,
  useCodeBlocks: true,
  expandObjects: true,
  indexFormat: 'table',
  parametersFormat: 'table',
  interfacePropertiesFormat: 'table',
  classPropertiesFormat: 'table',
  typeDeclarationFormat: 'table',
  tableColumnSettings: { hideInherited: true, hideOverrides: true },
};

/** Copies the declarations, with a tag that has TypeDoc list the options of each type, and not how it is derived. */
function copyDeclarations(folder) {
  cpSync('dist/types', folder, { recursive: true });
  for (const name of readdirSync(folder, { recursive: true }).filter((name) => name.endsWith('.d.ts'))) {
    const text = readFileSync(join(folder, name), 'utf8');
    // The empty part makes a type of its own of a mere alias, so that signatures show its name.
    const tagged = text.replace(/^export type \w+Options = /gm, '/** @interface */\n$&Record<never, never> & ');
    writeFileSync(join(folder, name), tagged);
  }
  const compilerOptions = { strict: true, target: 'ES2023', module: 'NodeNext', types: ['node'] };
  compilerOptions.typeRoots = [resolve('node_modules/@types')];
  writeFileSync(join(folder, 'tsconfig.json'), JSON.stringify({ compilerOptions, files: ['index.d.ts'] }));
  writeFileSync(join(folder, 'package.json'), JSON.stringify({ name: 'twinsift', type: 'module' }));
}

/** Fails if the declarations do not compile on their own, or if a signature mentions a type that is not exported. */
export async function writeReference(out) {
  const folder = mkdtempSync(join(tmpdir(), 'twinsift-types-'));
  try {
    copyDeclarations(folder);
    const app = await Application.bootstrapWithPlugins({
      ...STYLE,
      entryPoints: [join(folder, 'index.d.ts')],
      tsconfig: join(folder, 'tsconfig.json'),
      logLevel: 'Warn',
      out,
    });
    const project = await app.convert();
    if (project) app.validate(project);
    if (!project || app.logger.hasWarnings()) throw new Error('TypeDoc found the faults above in the declarations.');
    await app.generateOutputs(project);
  } finally {
    rmSync(folder, { recursive: true });
  }
}
