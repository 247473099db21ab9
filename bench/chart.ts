// Bars on a linear scale. The picture has its own background, so it reads on any page in either theme.

import { seconds } from './figures.js';

export interface Bar {
  name: string;
  seconds: number;
}

const WIDTH = 720;
const MARGIN = 24;
const BARS_LEFT = 180;
const BARS_TOP = 78;
const LONGEST_BAR = 400;
const ROW_HEIGHT = 30;
const BAR_HEIGHT = 18;

const STYLE = `
    text { font: 14px system-ui, -apple-system, 'Segoe UI', Helvetica, Arial, sans-serif; fill: #1f2328 }
    .card { fill: #fff; stroke: #d1d9e0 }
    .title { font-size: 17px; font-weight: 600 }
    .faint { font-size: 13px; fill: #59636e }
    .bar { fill: #afb8c1 }
    .ours text, .ours .bar { fill: #0969da; font-weight: 600 }
    @media (prefers-color-scheme: dark) {
      text { fill: #f0f6fc }
      .card { fill: #0d1117; stroke: #3d444d }
      .faint { fill: #9198a1 }
      .bar { fill: #4d5560 }
      .ours text, .ours .bar { fill: #58a6ff }
    }`;

const escaped = (text: string): string => text.replace(/[&<>]/g, (character) => `&#${character.charCodeAt(0)};`);

/** An SVG picture of each tool's time. The first bar is ours, and the others are labelled as multiples of it. */
export function chart(title: string, subtitle: string, bars: Bar[]): string {
  const slowest = Math.max(...bars.map((bar) => bar.seconds));
  const height = BARS_TOP + bars.length * ROW_HEIGHT + MARGIN / 2;
  const rows = bars.map((bar, i) => {
    const length = Math.max(1, Math.round((LONGEST_BAR * bar.seconds) / slowest));
    const ratio = bar.seconds / bars[0].seconds;
    const multiple = i === 0 ? '' : `<tspan class="faint" dx="8">${ratio.toFixed(ratio < 20 ? 1 : 0)}×</tspan>`;
    return `  <g${i === 0 ? ' class="ours"' : ''} transform="translate(${BARS_LEFT} ${BARS_TOP + i * ROW_HEIGHT})">
    <text x="-12" y="14" text-anchor="end">${escaped(bar.name)}</text>
    <rect class="bar" width="${length}" height="${BAR_HEIGHT}" rx="2"/>
    <text x="${length + 8}" y="14">${seconds(bar.seconds)}${multiple}</text>
  </g>`;
  });
  return `<svg xmlns="http://www.w3.org/2000/svg" width="${WIDTH}" height="${height}" viewBox="0 0 ${WIDTH} ${height}" role="img">
  <title>${escaped(title)}</title>
  <desc>${escaped(bars.map((bar) => `${bar.name}: ${seconds(bar.seconds)}`).join('; '))}</desc>
  <style>${STYLE}
  </style>
  <rect class="card" x="0.5" y="0.5" width="${WIDTH - 1}" height="${height - 1}" rx="8"/>
  <text class="title" x="${MARGIN}" y="36">${escaped(title)}</text>
  <text class="faint" x="${MARGIN}" y="57">${escaped(subtitle)}</text>
${rows.join('\n')}
</svg>
`;
}
