// The four plots. Each has a sentence that says what it shows, and is drawn again when its width changes.

import * as Plot from '@observablehq/plot';
import { candidateProbability } from '../../text/banding.js';
import { memberNoun, STEPS, type Overview } from '../../analysis/report/data.js';
import { counted, grouped, percent } from '../../wording.js';
import { element } from '../element.js';

const [ACCENT, NEUTRAL, INK] = ['var(--accent)', 'var(--neutral-mark)', 'var(--ink)'];
const SIMILARITY = { domain: [0, 1], ticks: [0, 0.25, 0.5, 0.75, 1], tickFormat: String, label: 'similarity' };

const compact = new Intl.NumberFormat('en', { notation: 'compact' }).format;
const wholeTicks = (most: number): Plot.ScaleOptions => ({ ticks: Math.min(most, 4), tickFormat: compact, nice: 4 });

function thresholdMarks(threshold: number): Plot.Markish[] {
  const textAnchor = threshold > 0.8 ? 'end' : threshold < 0.2 ? 'start' : 'middle';
  return [
    Plot.ruleX([threshold], { stroke: INK, strokeDasharray: '3 3' }),
    Plot.text([`threshold ${threshold}`], { x: threshold, frameAnchor: 'top', dy: -15, fill: INK, textAnchor }),
  ];
}

function samplePlot({ sample, threshold }: Overview): Plot.PlotOptions {
  const bins = sample.bins.filter(({ pairs }) => pairs > 0);
  type Bin = (typeof bins)[number];
  const decades = Math.max(Math.ceil(Math.log10(Math.max(...bins.map(({ pairs }) => pairs)))), 1);
  const ticks = Array.from({ length: decades + 1 }, (_, power) => 10 ** power).filter(
    (_, power) => decades < 5 || power % 2 === 0,
  );
  // A log scale has no zero, and a bar of one pair needs a height.
  const floor = 0.5;
  return {
    x: SIMILARITY,
    y: { type: 'log', domain: [floor, 10 ** decades], ticks, tickFormat: compact },
    marks: [
      Plot.rect(bins, {
        x1: 'from',
        x2: 'to',
        y1: floor,
        y2: 'pairs',
        insetRight: 1,
        fill: ({ to }: Bin) => (to > threshold ? ACCENT : NEUTRAL),
        title: ({ from, to, pairs }: Bin) => `${from} to ${to}: ${counted(pairs, 'pair')}`,
      }),
      ...thresholdMarks(threshold),
    ],
  };
}

function scoresPlot(data: Overview, least: number): Plot.PlotOptions {
  const { threshold } = data;
  const { members } = data.tally;
  const bars = members.map((count, step) => ({ step, count: count - (members[step + 1] ?? 0) }));
  type Bar = (typeof bars)[number];
  const filled = bars.filter(({ count }) => count > 0);
  const from = Math.floor(Math.min(filled[0].step / STEPS, threshold, 0.9) * 10) / 10;
  return {
    x: { ...SIMILARITY, domain: [from, 1 + 1 / STEPS], ticks: 4 },
    y: wholeTicks(Math.max(...bars.map(({ count }) => count))),
    marks: [
      Plot.rectY(filled, {
        x1: ({ step }: Bar) => step / STEPS,
        x2: ({ step }: Bar) => (step + 1) / STEPS,
        y: 'count',
        insetRight: from < 0.5 ? 0 : 1,
        insetTop: -1,
        fill: ({ step }: Bar) => (step < least ? NEUTRAL : ACCENT),
        title: ({ step, count }: Bar) => `${step / STEPS}: ${counted(count, memberNoun(data))}`,
      }),
      least > filled[0].step ? Plot.ruleX([least / STEPS], { stroke: INK, strokeDasharray: '3 3' }) : null,
    ],
  };
}

function chanceAt({ banding, threshold }: Overview, similarity: number): number {
  return banding ? candidateProbability(similarity, banding) : Number(similarity >= threshold);
}

function curvePlot(data: Overview): Plot.PlotOptions {
  const xs = Array.from({ length: 401 }, (_, i) => i / 400);
  const point = { x: (x: number) => x, y: (x: number) => chanceAt(data, x) };
  return {
    x: SIMILARITY,
    y: { domain: [0, 1], ticks: [0, 0.5, 1], tickFormat: percent },
    marks: [
      Plot.areaY(xs, { ...point, fill: ACCENT, fillOpacity: 0.1 }),
      Plot.line(xs, { ...point, stroke: ACCENT, strokeWidth: 2 }),
      ...thresholdMarks(data.threshold),
      Plot.dot([data.threshold], { ...point, r: 4, fill: ACCENT, stroke: 'var(--surface)' }),
    ],
  };
}

function sizesPlot({ tally: { sizes } }: Overview): Plot.PlotOptions {
  const bar = { x: 'label', y: 'groups' };
  const text = ({ groups }: { groups: number }): string => (groups < 10_000 ? grouped(groups) : compact(groups));
  return {
    x: { type: 'band', domain: sizes.map(({ label }) => label), padding: 0.25, label: 'records in the group' },
    y: { axis: null, grid: false },
    marginLeft: 0,
    marks: [Plot.barY(sizes, { ...bar, fill: ACCENT }), Plot.text(sizes, { ...bar, text, dy: -8, fill: INK })],
  };
}

function figure(title: string, caption: string, plot: () => Plot.PlotOptions): { card: HTMLElement; draw(): void } {
  const canvas = element('div.canvas');
  function draw(): void {
    if (canvas.clientWidth === 0) return;
    const { x, y, marks = [], ...options } = plot();
    const svg = Plot.plot({
      ...{ width: canvas.clientWidth, height: canvas.clientHeight, ariaLabel: `${title}. ${caption}` },
      ...{ marginTop: 22, marginRight: 8, marginBottom: 36, marginLeft: 36, ...options },
      x: { tickSize: 0, tickPadding: 7, labelAnchor: 'center', labelArrow: 'none', ...x },
      y: { tickSize: 0, tickPadding: 6, label: null, grid: true, ...y },
      marks: [...marks, Plot.frame({ anchor: 'bottom', stroke: 'var(--line-strong)' })],
    });
    // The content security policy would refuse Plot's own styles, so they go before they reach the page.
    svg.querySelector('style')?.remove();
    svg.setAttribute('role', 'img');
    canvas.replaceChildren(svg);
  }
  new ResizeObserver(draw).observe(canvas);
  const heading = element('figcaption', element('h3', title), element('p.muted', caption));
  return { card: element('figure.card', heading, canvas), draw };
}

function recallInWords(recall: number | undefined): string {
  const measured = recall === undefined ? '' : ` In a sample it found ${percent(recall)} of what an exact one does.`;
  return `The search was approximate, so it may have missed matches.${measured}`;
}

export function plots(data: Overview): { section: HTMLElement; fadeBelow(step: number): void } {
  const { sample, compared, banding, threshold, tally } = data;
  const whose = sample.records < compared ? `a sample of ${grouped(sample.records)}` : `the ${grouped(compared)}`;
  const finds = banding
    ? `${percent(chanceAt(data, threshold))} at the threshold, with ${counted(banding.bands, 'band')} of ${counted(banding.rows, 'row')}.`
    : 'The search was exact, so it missed no match.';
  const found = tally.members[0] > 0;
  let least = 0;
  const leader = data.testSets ? 'the test record that it covers best' : 'the first record of its group';
  const scores = figure('Scores of the matches', `Each ${memberNoun(data)} against ${leader}.`, () =>
    scoresPlot(data, least),
  );
  const cards = [
    figure('Similarity of all pairs', `Pairs among ${whose} records, on a log scale.`, () => samplePlot(data)),
    found && scores,
    !data.approximate && figure('Chance of finding a pair', finds, () => curvePlot(data)),
    found &&
      figure('Group sizes', `How many of the ${counted(tally.groups[0], 'group')} have each size.`, () =>
        sizesPlot(data),
      ),
  ];
  return {
    section: element(
      'section',
      element('h2', 'Scores and sizes'),
      data.approximate && element('p.muted', recallInWords(data.approximate.recall)),
      element('div.plots', ...cards.map((made) => made && made.card)),
    ),
    fadeBelow(step) {
      least = step;
      scores.draw();
    },
  };
}
