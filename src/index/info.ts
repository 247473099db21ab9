import { Markup } from '../kernel/codes.js';
import { candidateProbability } from '../text/banding.js';
import type { TokenRules } from '../text/token-rules.js';
import { formatOf } from './store/facts.js';
import { assertSound } from './store/file.js';
import type { Store } from './store/store.js';

export interface IndexInfo extends TokenRules {
  format: number;
  records: number;
  bytes: number;
  /** The columns that input is read by. Null where records go by their number. */
  text: string[];
  id: string | null;
  keep: string[];
  /** The columns in which two records have to agree. */
  within: string[];
  html: 'auto' | 'on' | 'off';
  /** The text columns that are read as HTML, in lower case. */
  htmlColumns: string[];
  markdown: boolean;
  code: 'keep' | 'drop' | 'only' | 'separate';
  /** How many there are. */
  stopwords: number;
  minTokenLength: number;
  minTokens: number;
  stem: string | null;
  unit: 'word' | 'char';
  /** For Jaccard and containment. */
  shingle: number;
  cosineShingle: number;
  skipGrams: number;
  hashFeatures: number;
  threshold: number;
  /** 0 if the threshold is too low for bands. */
  bands: number;
  rows: number;
  recall: number;
  seed: number;
  unicode: string;
  /** Whether it reads texts by the rules of format 1, in which it was made. */
  legacyText?: boolean;
  /** Only in an index with embeddings: the measure that its queries go by, and their default word weight. */
  measure?: string;
  wordWeight?: number;
  /** The model with a hash of its files, or else the column of given vectors. */
  model?: string;
  digest?: string;
  vectors?: string;
  dimensions?: number;
  /** The column that is taken along with the text, for that measure alone. */
  title?: string;
}

/** @internal */
export function infoOf({ connection, settings, state }: Store, check: boolean): IndexInfo {
  if (check) assertSound(connection);
  const { analysis, banding, html, cosineShingle, threshold, seed, unicode } = settings;
  const [pages, pageSize] = ['page_count', 'page_size'].map(
    (name) => connection.row<[number]>(`PRAGMA store.${name}`)![0],
  );
  return {
    format: formatOf(connection),
    records: state.records,
    bytes: pages * pageSize,
    text: state.text,
    id: state.id ?? null,
    keep: state.keep,
    within: settings.within ?? [],
    html,
    htmlColumns: state.markups.filter(([, markup]) => markup === Markup.Html).map(([name]) => name),
    ...analysis,
    stopwords: analysis.stopwords.length,
    stem: analysis.stem ?? null,
    cosineShingle,
    threshold,
    ...(banding ?? { bands: 0, rows: 0 }),
    recall: banding ? candidateProbability(threshold, banding) : 1,
    seed,
    unicode,
    ...state.embedding,
    ...(state.title && { title: state.title.name }),
  };
}
