// Bundles each page, src/web/NAME/main.ts with its page.css, into dist/web/NAME.js and dist/web/NAME.css.

import { appendFileSync, existsSync, readdirSync, readFileSync } from 'node:fs';
import { build } from 'esbuild';

/** The licences of the packages that went into a bundle, which must travel with it. Equal texts are given once. */
function notices({ inputs }) {
  const holders = new Map();
  const used = Object.keys(inputs).filter((path) => inputs[path].bytesInOutput > 0);
  for (const folder of new Set(
    used.flatMap((path) => path.match(/^.*node_modules\/(?:@[^/]+\/)?[^/]+/) ?? []).sort(),
  )) {
    const file = readdirSync(folder).find((name) => /^licen[cs]e/i.test(name));
    if (!file) throw new Error(`${folder} has no licence file to include.`);
    const text = readFileSync(`${folder}/${file}`, 'utf8').replaceAll('\r', '').trim();
    holders.set(text, [...(holders.get(text) ?? []), folder.split('node_modules/').at(-1)]);
  }
  return [...holders].map(([text, names]) => `/*! ${names.join(', ')}\n${text.replaceAll('*/', '* /')}\n*/\n`).join('');
}

export async function buildPages() {
  for (const page of readdirSync('src/web').filter((name) => existsSync(`src/web/${name}/main.ts`))) {
    const { metafile } = await build({
      entryPoints: ['main.ts', 'page.css'].map((file) => ({ in: `src/web/${page}/${file}`, out: page })),
      outdir: 'dist/web',
      bundle: true,
      minify: true,
      format: 'iife',
      target: 'es2022',
      legalComments: 'none',
      metafile: true,
    });
    const script = `dist/web/${page}.js`;
    appendFileSync(script, notices(metafile.outputs[script]));
  }
}
