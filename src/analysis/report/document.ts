// Puts the page's script, its styles and the data into one HTML file.

import { createHash } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { builtPath } from '../../assets.js';
import type { Overview, ReportData } from './data.js';

/** Safely under 10 MB, however one counts a megabyte. */
const MAX_BYTES = 9_900_000;

/** Without a `<`, nothing can end the element that holds the JSON, or open a comment in it. */
function embedded(value: unknown): string {
  return JSON.stringify(value).replaceAll('<', '\\u003c');
}

export function embeddedSize(value: unknown): number {
  return Buffer.byteLength(embedded(value));
}

/** The bytes that are left for the groups. */
export function roomBeside(overview: Overview): number {
  return MAX_BYTES - Buffer.byteLength(reportDocument({ ...overview, groups: [], texts: [], shortened: 0 }));
}

export function reportDocument(data: ReportData): string {
  const [script, style] = ['js', 'css'].map((ending) => readFileSync(builtPath(`web/report.${ending}`), 'utf8'));
  const hash = (source: string): string => `'sha256-${createHash('sha256').update(source).digest('base64')}'`;
  const policy = [
    "default-src 'none'",
    `script-src ${hash(script)}`,
    `style-src ${hash(style)}`,
    // For the empty icon, without which a browser would ask for one.
    'img-src data:',
    "base-uri 'none'",
    "form-action 'none'",
    "require-trusted-types-for 'script'",
  ];
  return `<!doctype html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta http-equiv="Content-Security-Policy" content="${policy.join('; ')}">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>twinsift report</title>
<link rel="icon" href="data:,">
<style>${style}</style>
</head>
<body>
<noscript><p class="notice">This report needs JavaScript. Save the file, and open it in a browser.</p></noscript>
<script type="application/json" id="data">${embedded(data)}</script>
<script>${script}</script>
</body>
</html>
`;
}
