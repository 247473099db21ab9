// The released types, written out. A line stops compiling if an option no longer takes what it took, or a result no
// longer gives what it gave.

import type * as twinsift from 'twinsift';

type Options<Values> = { [Name in keyof Values]?: Values[Name] | undefined };
type Texts = string | readonly string[];
type Size = string | number;
type Conditions = Texts | Readonly<Record<string, string | number | boolean>>;
type Numbers<Name extends string> = Record<Name, number>;

/** The options that are gone, take less, or have become required. */
type Narrowed<Now, Then> =
  | { [Name in keyof Then]: Name extends keyof Now ? (Then[Name] extends Now[Name] ? never : Name) : Name }[keyof Then]
  | (Options<Then> extends Now ? never : 'an option is required');
/** The fields that are gone, or may hold something new. */
type Widened<Now, Then> = {
  [Name in keyof Then]-?: Name extends keyof Now ? (Now[Name] extends Then[Name] ? never : Name) : Name;
}[keyof Then];
type None<Broken extends never> = Broken;
type Maybe<Value> = Value | undefined;

type Reading = {
  text: Texts;
  id: string;
  where: Conditions;
  inputFormat: 'csv' | 'tsv' | 'jsonl' | 'json' | 'xml' | 'lines' | 'parquet' | 'xlsx';
  encoding: string;
  delimiter: string;
  quoting: 'doubled' | 'backslash' | 'none';
  noHeader: boolean;
  sheet: string;
  member: string;
  jsonKey: string;
  onError: 'fail' | 'skip';
  maxRecordSize: Size;
  threads: number;
  memory: Size;
  splitSize: Size;
  tempDir: string;
};
type Text = Numbers<'minTokenLength' | 'minTokens' | 'shingle' | 'skipGrams' | 'hashFeatures'> & {
  html: 'auto' | 'on' | 'off';
  markdown: boolean;
  code: 'keep' | 'drop' | 'only' | 'separate';
  stopwords: Texts;
  stem: string;
  unit: 'word' | 'char';
};
type Banding = Numbers<'threshold' | 'recall' | 'bands' | 'rows' | 'hashes' | 'seed'>;
type Scoring = {
  measure: 'jaccard' | 'containment' | 'cosine';
  tf: 'log' | 'raw';
  idf: 'smooth' | 'spark' | 'none';
  requireCode: boolean;
  method: 'lsh' | 'exact' | 'brute';
};
type Engine = { engine: 'local' | 'spark'; master: string; sparkConf: Conditions; partitions: number };
type Hooks = {
  signal: AbortSignal;
  onProgress: (progress: twinsift.Progress) => void;
  onWarning: (message: string) => void;
};
type Columns = { show: Texts; distance: boolean };
type Writing = {
  output: string;
  format: 'table' | 'csv' | 'tsv' | 'jsonl' | 'parquet' | 'xlsx';
  rawCells: boolean;
  stats: string;
};
type Against = {
  against: string | Iterable<string | object> | AsyncIterable<object>;
  againstText: Texts;
  againstId: string;
};
type Link = { link: 'direct' | 'connected' };
type Sketching = Reading & Text & Banding & Engine & Hooks & { sample: Size };
type Matching = Sketching & Scoring & { sameCodeLanguage: boolean };
type Query = { queryId: string; queryText: string; queryFile: string; k: number; all: boolean };
type Stored = Text & Banding & Numbers<'cosineShingle' | 'wait'> & { keep: Texts };
type Adding = Reading & Hooks & Omit<Writing, 'output'> & { keep: Texts; skipDuplicates: boolean; removed: string };
type Asking = Scoring & Columns & Hooks & Numbers<'threshold' | 'k'>;
type Serving = { host: string; port: number; readOnly: boolean; token: string };

export type OptionsHold = [
  None<Narrowed<twinsift.PairsOptions, Matching & Columns & Against & { top: number }>>,
  None<Narrowed<twinsift.GroupsOptions, Matching & Columns & Link>>,
  None<Narrowed<twinsift.DedupOptions, Matching & Columns & Against & Writing & { removed: string }>>,
  None<Narrowed<twinsift.SimilarOptions, Matching & Columns & Query>>,
  None<Narrowed<twinsift.BucketsOptions, Sketching & { show: Texts }>>,
  None<
    Narrowed<
      twinsift.ExplainOptions,
      Matching & { record: Texts; output: string; format: 'text' | 'table' | 'jsonl'; stats: string }
    >
  >,
  None<Narrowed<twinsift.TuneOptions, Sketching & Writing & { try: Texts; histogram: boolean }>>,
  None<Narrowed<twinsift.ReportOptions, Matching & Columns & Link & Omit<Writing, 'format'>>>,
  None<Narrowed<twinsift.WriteOptions, Writing>>,
  None<Narrowed<twinsift.IndexOptions, Stored & { create: boolean; readOnly: boolean; text: Texts; id: string }>>,
  None<Narrowed<twinsift.AddOptions, Adding>>,
  None<Narrowed<NonNullable<Parameters<typeof twinsift.Index.addTo>[2]>, Adding & Stored>>,
  None<Narrowed<twinsift.QueryOptions, Asking>>,
  None<Narrowed<twinsift.QueryAllOptions, Asking & Reading>>,
  None<Narrowed<twinsift.ServeOptions, Stored & Serving & Omit<Hooks, 'onProgress'>>>,
  None<Narrowed<twinsift.TextRecord, { id: string | number | bigint; text: Texts | null }>>,
];

type Parts = { proseSimilarity: Maybe<number | null>; codeSimilarity: Maybe<number | null> };
type Shown = { anyColumn: Maybe<string | number | null> };
type Scores = Parts & Shown & { similarity: number; distance: Maybe<number> };
type Part = { tokens: string[]; features: string[]; terms: { term: string; weight: number }[]; signature: number[] };
type Counts =
  | 'threshold'
  | 'bands'
  | 'rows'
  | 'recall'
  | 'pairs'
  | 'neighbours'
  | 'buckets'
  | 'groups'
  | 'grouped'
  | 'kept'
  | 'removed'
  | 'sampled'
  | 'partitions'
  | 'shuffledBytes';

type Summary = Numbers<'records' | 'compared' | 'shingle' | 'scored' | 'guardedCells' | 'threads' | 'seconds'> &
  Record<Counts, Maybe<number>> & {
    skipped: Numbers<'empty' | 'tooShort' | 'malformed' | 'filtered' | 'unsampled' | 'binary'>;
    measure: string;
    method: string;
    unit: 'word' | 'char';
    suggestion: Maybe<twinsift.Suggestion>;
    complete: boolean;
    notes: string[];
    warnings: string[];
  };
type InputSummary = {
  name: string;
  format: string;
  encoding: string;
  compression: Maybe<string>;
  delimiter: Maybe<string>;
  against: Maybe<boolean>;
  records: number;
  text: { column: string; markup: string }[];
  id: string | null;
};
type ComparedPair = Numbers<
  'jaccard' | 'containment' | 'cosine' | 'wordJaccard' | 'minhashEstimate' | 'bands' | 'rows'
> & {
  idA: string;
  idB: string;
  match: boolean;
  reason: string;
  bandsShared: number[];
  diff: { in: 'both' | 'a' | 'b'; text: string }[];
};
type BandingRow = Numbers<'hashes' | 'bands' | 'rows' | 'midpoint' | 'recall'> &
  Record<'candidates' | 'truePositives' | 'falsePositives' | 'falseNegatives' | 'seconds', Maybe<number>> & {
    isDefault: boolean;
  };
type IndexInfo = Omit<Text, 'stopwords' | 'stem'> &
  Omit<Banding, 'hashes'> &
  Numbers<'format' | 'records' | 'bytes' | 'stopwords' | 'cosineShingle'> &
  Record<'text' | 'keep' | 'htmlColumns', string[]> & { id: string | null; stem: string | null; unicode: string };
type Summarised = { summary: twinsift.Summary };

export type ResultsHold = [
  None<Widened<twinsift.Pair, Scores & { idA: string; idB: string }>>,
  None<Widened<twinsift.GroupMember, Scores & { group: string; id: string }>>,
  None<Widened<twinsift.Neighbour, Scores & { queryId: string; id: string }>>,
  None<Widened<twinsift.Match, Scores & { id: string }>>,
  None<Widened<twinsift.BucketMember, Shown & { band: number; bucket: string; id: string }>>,
  None<
    Widened<
      twinsift.Removal,
      Parts & Shown & { id: string; keptId: string | null; similarity: number | null; distance: Maybe<number | null> }
    >
  >,
  None<Widened<twinsift.DedupResult<Date>, Summarised & { kept: Date[]; removed: twinsift.Removal[] }>>,
  None<Widened<twinsift.DedupResult, { kept: never[] }>>,
  None<Widened<twinsift.Results<twinsift.Pair>, Summarised>>,
  None<Widened<twinsift.Summary, Summary>>,
  None<Widened<twinsift.Summary['inputs'][number], InputSummary>>,
  None<
    Widened<
      NonNullable<twinsift.Summary['index']>,
      Numbers<'added' | 'replaced' | 'records'> & { duplicates: Maybe<number> }
    >
  >,
  None<Widened<twinsift.Explanation, Summarised & { pairs: ComparedPair[] }>>,
  None<
    Widened<
      twinsift.Explanation['records'][number],
      Part & { id: string; skipped: string | null; text: string; code: Maybe<Part> }
    >
  >,
  None<
    Widened<
      twinsift.Tuning,
      Summarised & {
        histogram: Maybe<{ records: number; bins: Numbers<'from' | 'to' | 'pairs'>[] }>;
        suggestion: Maybe<twinsift.Suggestion>;
      }
    >
  >,
  None<Widened<twinsift.Tuning['bandings'][number], BandingRow>>,
  None<
    Widened<
      twinsift.Suggestion,
      Record<'above' | 'below', twinsift.ExamplePair[]> & {
        threshold: number;
        isValley: boolean;
        command: string | null;
      }
    >
  >,
  None<Widened<twinsift.ExamplePair, Record<'idA' | 'idB' | 'textA' | 'textB', string> & { similarity: number }>>,
  None<Widened<twinsift.Report, Summarised & { html: string }>>,
  None<Widened<twinsift.AddResult, Summarised & { added: number; replaced: number; skipped: twinsift.Removal[] }>>,
  None<Widened<twinsift.IndexInfo, IndexInfo>>,
  None<
    Widened<
      twinsift.StoredRecord,
      {
        id: string;
        text: string;
        columns: Record<string, string | null>;
        passages: { text: string; isCode: boolean }[];
      }
    >
  >,
  None<Widened<twinsift.Service, { url: string; close: () => Promise<void> }>>,
  // There may be new stages and units.
  None<
    Widened<twinsift.Progress, { stage: string; unit: string; done: number; total: Maybe<number>; step: Maybe<string> }>
  >,
];
