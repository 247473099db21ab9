// `npm run docs`: makes the pages that come from the code.

import { writeFileSync } from 'node:fs';
import { buildTypes } from './build-types.js';
import { optionsPage, PAGE } from './options-page.js';
import { REFERENCE, writeReference } from './reference.js';

writeFileSync(PAGE, await optionsPage());
await buildTypes();
await writeReference(REFERENCE);
