// Every option, declared once. The library's types and their comments, the command line and the docs are made from this.

import { FORMAT_NAMES, RESULT_FORMAT_NAMES } from '../formats/index.js';
import { FOR_MATCHES, FOR_NEIGHBOURS, MEASURE_NAMES, MEASURES, measuresWith } from '../measures/index.js';
import { DEFAULT_MODEL } from '../models/index.js';
import { DATE_ORDERS } from '../preference/dates.js';
import { IGNORABLE } from '../text/token-rules.js';
import { listed } from '../wording.js';
import {
  bandings,
  choice,
  choices,
  conditions,
  delimiter,
  fraction,
  input,
  integer,
  list,
  named,
  rules,
  sample,
  size,
  text,
  toggle,
  type Kind,
} from './values.js';

export interface Option {
  kind: Kind<never, unknown>;
  help: string;
  default?: string | number;
  short?: string;
  heading?: string;
}

/** The headings of the help, in order. */
export const HEADINGS = 'Query Tuning Service Input Text Matching Index Output Running Spark'.split(' ');

function under<const Group extends Record<string, Option>>(heading: string, group: Group): Group {
  for (const option of Object.values(group)) option.heading = heading;
  return group;
}

export const MAX_HASHES = 4096;

const OTHER_SHINGLES = [...new Set(MEASURES.map(({ shingle }) => shingle))]
  .filter((size) => size !== FOR_MATCHES.shingle)
  .map((size) => `${size} for ${measuresWith(({ shingle }) => shingle === size)}`);

export const INPUT = under('Input', {
  text: {
    kind: list('COLUMN,...'),
    help: 'the columns to compare; by default the first of text, body, content, job_summary and description, or else those that hold the text, such as a chat, or question and answer',
  },
  id: { kind: text('COLUMN'), help: 'the column that names a record; by default id, or else the record’s number' },
  where: {
    kind: conditions,
    help: 'compare only the records with this value; repeat it for more columns, or for other values of one',
  },
  inputFormat: {
    kind: named('FORMAT', choice(...FORMAT_NAMES)),
    help: `${listed(FORMAT_NAMES, 'or')}; detected by default`,
  },
  encoding: { kind: text('NAME'), help: 'such as utf-16le, windows-1251 or shift_jis; detected by default' },
  delimiter: { kind: delimiter, help: 'what separates the fields of CSV; detected by default' },
  quoting: {
    kind: named('STYLE', choice('doubled', 'backslash', 'none')),
    help: 'how CSV writes a quote in a field: doubled, backslash or none; detected by default',
  },
  noHeader: { kind: toggle, help: 'the first row is a record; columns go by their number from 1' },
  sheet: { kind: text('NAME'), help: 'the sheet of a workbook, by name or number from 1' },
  member: { kind: text('NAME'), help: 'the file in a zip, 7z or tar archive, or a glob for several' },
  jsonKey: { kind: text('KEY'), help: 'the top-level key of the array of records in a JSON file' },
  onError: {
    kind: choice('fail', 'skip'),
    default: 'fail',
    help: 'stop at a malformed record, or leave it out and count it',
  },
  maxRecordSize: { kind: size(2 ** 28, '256M'), default: '64M', help: 'the most that one record may take up' },
});

export const TEXT = under('Text', {
  html: {
    kind: choice('auto', 'on', 'off'),
    default: 'auto',
    help: 'whether the text is HTML; auto decides for each column',
  },
  markdown: { kind: toggle, help: 'take fenced and inline code in Markdown as code' },
  code: {
    kind: named('MODE', choice('keep', 'drop', 'only', 'separate')),
    default: 'keep',
    help: 'keep or drop <code> and <pre> elements, take only them, or score them separate from the prose',
  },
  ignore: {
    kind: choices('KIND,...', IGNORABLE),
    help: 'what makes no difference between texts: accents, links, mentions or numbers',
  },
  symbols: { kind: toggle, help: 'take each symbol, emoji and punctuation mark as a token, so that C++ is not C#' },
  stopwords: {
    kind: list('LANG|FILE,...'),
    help: 'words to leave out: a language such as en, a file with one a line, or several',
  },
  minTokenLength: { kind: integer(0), help: 'leave out tokens with fewer characters' },
  minTokens: { kind: integer(0), help: 'skip texts with fewer tokens, counted before stop words go' },
  stem: { kind: text('LANG'), help: 'reduce words to their stems, for a language such as en' },
  shingle: {
    kind: integer(1, 1000),
    help: `how many tokens in a row make a feature; ${FOR_MATCHES.shingle} by default, ${OTHER_SHINGLES.join(', ')}`,
  },
  skipGrams: { kind: integer(0, 100), help: 'let a shingle pass over up to N tokens in all' },
  hashFeatures: { kind: integer(1), help: 'hash the features into N slots, as Spark’s HashingTF does' },
  unit: { kind: choice('word', 'char'), default: 'word', help: 'whether shingles are runs of words or of characters' },
});

export const BANDING = under('Matching', {
  threshold: {
    kind: fraction('T'),
    short: 't',
    help: 'the lowest score that is a match; by default 0.7, or 0.95 for meaning, and none for nearest neighbours and --top',
  },
  recall: { kind: fraction('R'), help: 'the least chance that lsh finds a pair at the threshold; 0.99 by default' },
  bands: { kind: integer(1, MAX_HASHES), help: 'the number of bands, with --rows or --hashes, in place of --recall' },
  rows: { kind: integer(1, MAX_HASHES), help: 'the hashes in one band' },
  hashes: { kind: integer(1, MAX_HASHES), help: 'the hashes in all bands together' },
  seed: { kind: integer(0, Number.MAX_SAFE_INTEGER), default: 1, help: 'picks the hash functions and the sample' },
});

export const MATCHING = under('Matching', {
  measure: {
    kind: named('NAME', choice(...MEASURE_NAMES)),
    help: `${listed(MEASURE_NAMES, 'or')}; by default ${FOR_MATCHES.name}, and ${FOR_NEIGHBOURS.name} for nearest neighbours`,
  },
  tf: { kind: choice('log', 'raw'), help: 'for cosine, how a term’s count weighs; log by default' },
  idf: { kind: choice('smooth', 'spark', 'none'), help: 'for cosine, how a term’s rarity weighs; smooth by default' },
  model: {
    kind: text('NAME|FOLDER'),
    help: `for meaning, a static or ONNX model on the Hugging Face Hub or on disk; by default ${DEFAULT_MODEL}`,
  },
  vectors: { kind: text('COLUMN'), help: 'for meaning, a column of ready embeddings, in place of a model' },
  wordWeight: {
    kind: fraction('W'),
    help: 'for meaning, the share of the score that goes by tf-idf; by default 0.5, and 0 with --vectors',
  },
  requireCode: { kind: toggle, help: 'with --code separate, match only records that both have code' },
  sameCodeLanguage: { kind: toggle, help: 'match only records whose code is in the same programming language' },
  method: {
    kind: choice('lsh', 'approximate', 'exact', 'brute'),
    help: `lsh, the default for ${measuresWith(({ hasBands }) => hasBands)} with a threshold, is fastest and misses few; approximate does the same for ${measuresWith(({ approximation }) => approximation)}; exact misses none; brute scores every pair`,
  },
  ...BANDING,
});

export const SCOPING = under('Matching', {
  within: { kind: list('COLUMN,...'), help: 'match only records that agree in these columns, such as the company' },
});

export const SAMPLING = under('Input', {
  sample: { kind: sample, help: 'compare only a random share of the records, such as 0.1, or so many, such as 5000' },
});

export const AGAINST = under('Input', {
  against: { kind: input, help: 'another collection; only pairs with one record from each count' },
  againstText: { kind: list('COLUMN,...'), help: 'its text columns, where they differ from --text' },
  againstId: { kind: text('COLUMN'), help: 'its id column, where it differs from --id' },
});

export const TOP = under('Matching', {
  top: { kind: integer(1), help: 'list only the best N pairs, best first' },
});

export const QUERY = under('Query', {
  queryId: { kind: text('ID'), help: 'look for the records nearest to this one' },
  queryText: { kind: text('TEXT'), help: 'look for the records nearest to this text' },
  queryFile: { kind: text('FILE'), help: 'look for the records nearest to this file’s contents' },
  k: { kind: integer(1), short: 'k', default: 10, help: 'how many neighbours to list' },
});

export const ALL = under('Query', {
  all: { kind: toggle, help: 'look for the nearest of every record' },
});

export const GROUPING = under('Matching', {
  link: {
    kind: choice('direct', 'connected'),
    default: 'direct',
    help: 'direct: each member matches its group’s first record; connected: a chain of matches is enough',
  },
});

export const PREFERRING = under('Matching', {
  prefer: {
    kind: rules,
    help: 'which record of a group stays: first, the default, last, longest, shortest, max:COLUMN or min:COLUMN; repeat it to break ties',
  },
  dateOrder: {
    kind: choice(...DATE_ORDERS),
    help: 'how --prefer reads a date such as 03/04/2025, where the column’s other dates do not show it',
  },
});

export const COLUMNS = under('Output', {
  show: { kind: list('COLUMN,...'), help: 'add these columns of the records to the results, or code-language' },
  distance: { kind: toggle, help: 'add a column with 1 - similarity' },
});

export const OUTPUT = under('Output', {
  output: { kind: text('FILE'), short: 'o', help: 'write to this file in place of standard output' },
  format: {
    kind: choice('table', ...RESULT_FORMAT_NAMES),
    help: 'the results’ format; by default the file’s ending, a table on a terminal, or else csv',
  },
  rawCells: { kind: toggle, help: 'put no apostrophe before CSV cells that a spreadsheet would take for a formula' },
  stats: { kind: text('FILE'), help: 'write the summary to this file as JSON' },
});

export const EXPLANATION = under('Output', {
  record: { kind: list('ID'), help: 'a record to explain; name two to have them compared' },
  format: {
    kind: choice('text', 'table', 'jsonl'),
    help: 'text for people, the default, for which table is another name; or jsonl as data',
  },
});

export const TUNING = under('Tuning', {
  try: { kind: bandings(MAX_HASHES), help: 'show these bandings in place of the sensible ones, as in 60/12,126/21' },
  histogram: { kind: toggle, help: 'count the scores of all pairs in a sample, in place of the bandings' },
  sample: {
    kind: sample,
    help: 'the records whose pairs are counted; by default 1,000 for --histogram, and up to 20,000 for bandings',
  },
});

export const REPORT = under('Output', {
  output: { kind: text('FILE'), short: 'o', help: 'where the page goes, such as report.html; - is standard output' },
});

export const REMOVAL = under('Output', {
  output: {
    kind: text('FILE|FOLDER/'),
    short: 'o',
    help: 'where the kept records go; a folder gets one file for each input file, and - is standard output',
  },
  removed: { kind: text('FILE'), help: 'list each removed record, the kept one that it matches, and their score' },
});

export const MARKING = under('Output', {
  mark: { kind: toggle, help: 'keep every record, and add the columns duplicate_of and similarity' },
  markColumns: { kind: list('NAME,NAME'), help: 'other names for the two columns of --mark' },
});

export const PASSAGES = {
  ...under('Matching', {
    minLength: { kind: integer(1), default: 50, help: 'how many tokens in a row have to repeat' },
    boilerplate: {
      kind: integer(2),
      help: 'take the passages that N or more records have, the first of them included',
    },
  }),
  ...under('Input', { against: { kind: input, help: 'another collection; take the passages that it has too' } }),
  ...under('Text', {
    code: {
      kind: named('MODE', choice('keep', 'drop', 'only')),
      default: 'keep',
      help: 'keep or drop <code> and <pre> elements, or take only them; trim leaves what is not searched',
    },
  }),
  ...under('Output', {
    show: { kind: list('COLUMN,...'), help: 'add these columns of the records, or passage for its text' },
  }),
};

export const TRIMMING = under('Output', {
  removed: { kind: text('FILE'), help: 'list each cut, where its text is from, and whether its record is dropped' },
});

export const INDEX_TEXT = under('Text', {
  cosineShingle: { kind: integer(1, 1000), help: 'the shingle for cosine, where it is to differ from --shingle' },
});

export const INDEX_EMBEDDING = under('Index', {
  measure: {
    kind: named('NAME', choice(...MEASURES.flatMap(({ name, embedding }) => (embedding ? [name] : [])))),
    help: 'meaning stores embeddings, and queries then go by them; --model and --vectors imply it',
  },
  model: MATCHING.model,
  vectors: MATCHING.vectors,
  wordWeight: MATCHING.wordWeight,
});

export const KEEPING = under('Index', {
  keep: { kind: list('COLUMN,...'), help: 'store these columns in the index, for --show' },
});

export const ADDING = under('Index', {
  skipDuplicates: { kind: toggle, help: 'add only the records that match none in the index' },
});

export const OPENING = under('Index', {
  create: { kind: toggle, help: 'make the index if there is none' },
  readOnly: { kind: toggle, help: 'refuse every change' },
});

export const WAITING = under('Index', {
  wait: { kind: named('SECONDS', integer(0)), default: 30, help: 'how long to wait for another writer of the index' },
});

export const INDEX_COLUMNS = under('Output', {
  show: { kind: list('COLUMN,...'), help: 'add these columns, which --keep stored, to the results' },
});

export const INFORMATION = under('Output', {
  format: { kind: choice('text', 'jsonl'), help: 'text for people, the default, or jsonl as data' },
});

export const SERVING = under('Service', {
  host: {
    kind: text('HOST'),
    default: '127.0.0.1',
    help: 'where to listen, which beyond loopback needs TWINSIFT_TOKEN',
  },
  port: { kind: integer(0, 65535), default: 7370, help: 'the port, or 0 for any free one' },
  readOnly: { kind: toggle, help: 'allow queries alone' },
});

export const RUNNING = under('Running', {
  threads: { kind: integer(1, 1024), help: 'the most threads to use; by default one for each core' },
  memory: {
    kind: size(),
    help: 'the most memory to use, past which data goes to --temp-dir; by default half of the machine’s or its container’s',
  },
  splitSize: { kind: size(2 ** 28, '256M'), default: '4M', help: 'how much of a file a thread reads at a time' },
  tempDir: { kind: text('FOLDER'), help: 'where temporary files go; by default the system’s place for them' },
});

export const SPARK = under('Spark', {
  engine: {
    kind: choice('local', 'spark'),
    default: 'local',
    help: 'run here, or on Apache Spark through spark-submit',
  },
  master: { kind: text('URL'), help: 'Spark’s master; by default that of Spark’s own settings, or else local[*]' },
  sparkConf: {
    kind: named('KEY=VALUE', { ...conditions, expected: 'a setting and its value, as in spark.executor.memory=4g' }),
    help: 'a setting for Spark; repeat it for more',
  },
  partitions: {
    kind: integer(1, 1 << 16),
    help: 'into how many tasks Spark cuts each stage; by default one for each core or 256 MB',
  },
});

export const RESOURCES = { ...RUNNING, ...SPARK };

/** What every command that reads records takes. */
export const COMMON = { ...INPUT, ...SAMPLING, ...TEXT, ...MATCHING, ...SCOPING, ...COLUMNS, ...RESOURCES };
