// Bundles each page, src/web/NAME/main.ts with its page.css, into dist/web/NAME.js and dist/web/NAME.css.

import { existsSync, readdirSync } from 'node:fs';
import { build } from 'esbuild';
import { addNotices } from './notices.js';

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
    addNotices(`dist/web/${page}.js`, metafile);
  }
}
