// The files of the page, whose script and styles come from src/web/search.

import { readFileSync } from 'node:fs';
import { builtPath } from '../assets.js';
import { FOR_NEIGHBOURS, ONE_SIDED } from '../measures/index.js';

export const POLICY =
  "default-src 'none'; script-src 'self'; style-src 'self'; connect-src 'self'; img-src data:; " +
  "base-uri 'none'; form-action 'none'; frame-ancestors 'none'; require-trusted-types-for 'script'";

/** What the page may offer to compare by, the usual default first, and whether that takes a model. */
const CHOICES = [...new Set([FOR_NEIGHBOURS, ...ONE_SIDED])].map(({ name, title, compares, embedding }) => [
  name,
  embedding ? compares : `${compares} (${title})`,
  !!embedding,
]);

// Its addresses are relative, so that a proxy can put the service under any path.
const HTML = `<!doctype html>
<html lang="en">
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>Search · twinsift</title>
<link rel="icon" href="data:,">
<link rel="stylesheet" href="search.css">
<script defer src="search.js"></script>
<body data-measures='${JSON.stringify(CHOICES)}'><noscript>This page needs JavaScript.</noscript></body>
</html>
`;

export function pageFiles(): { path: string; type: string; content: string }[] {
  const built = (name: string): string => readFileSync(builtPath(`web/${name}`), 'utf8');
  return [
    { path: '/', type: 'text/html', content: HTML },
    { path: '/search.css', type: 'text/css', content: built('search.css') },
    { path: '/search.js', type: 'text/javascript', content: built('search.js') },
  ];
}
