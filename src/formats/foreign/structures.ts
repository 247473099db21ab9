// Kinds of text that twinsift does not read, and in which a line is no record.

export interface Structure {
  /** Completes "looks like". */
  title: string;
  /** Not those that are a language's code too, as in `train.pl`. */
  endings?: string;
  /** How such a text starts. That alone decides. */
  start?: RegExp;
  /** A typical line, and the share of all lines that must be like it. */
  lines?: [pattern: RegExp, share: number];
  /** What it must have besides those lines. */
  needs?: RegExp;
  /** The `--input-format` that reads it. */
  format?: string;
}

/** The first that fits counts. Patterns see LF for every line break. */
export const STRUCTURES: readonly Structure[] = [
  { title: 'MEDLINE references', endings: 'nbib medline', start: /^(PMID- *\d+\n|OWN - \w+\n)/ },
  { title: 'RIS', lines: [/^[A-Z][A-Z\d] {2}-( |$)/, 0.3], needs: /^ER {2}-/m, format: 'ris' },
  { title: 'tagged references', lines: [/^[A-Z][A-Z\d][A-Z ]{1,2} ?- /, 0.3], needs: /^(TI|T1|AU) +- /m },
  { title: 'EndNote references', endings: 'enw refer', start: /^%0 .*\n%\S /, lines: [/^%[A-Z\d] /, 0.6] },
  { title: 'Web of Science references', endings: 'ciw isi', start: /^(FN .*\nVR \d|PT [A-Z]\n[A-Z]{2} )/ },
  {
    title: 'RefWorks references',
    start: /^RT [A-Z].*\n[A-Z][A-Z\d] .*\n[A-Z][A-Z\d] .*\n[A-Z][A-Z\d] /,
    needs: /^T1 /m,
  },
  { title: 'BibTeX', lines: [/^\s*@\w+\s*\{[^\s,]*,$/, 0.02], needs: /^\s*title\s*=/im, format: 'bibtex' },
  {
    title: 'mail',
    endings: 'mbox mbx eml',
    start:
      /^(From \S+ .*\d\d:\d\d.*\n[\w-]+:|(Return-Path|Received|Delivered-To|Message-ID|MIME-Version|From): .*\n([ \t]|[\w-]+: ))/i,
  },
  { title: 'vCard contacts', endings: 'vcf vcard', start: /^BEGIN:VCARD/i },
  { title: 'an iCalendar', endings: 'ics ical vcs', start: /^BEGIN:V(CALENDAR|EVENT)/i },
  {
    title: 'subtitles',
    endings: 'srt vtt ass ssa sbv ttml',
    start: /^(WEBVTT\b|\[Script Info\])/,
    lines: [/^[\d:]+:\d\d[,.]\d+( --> |,\d+:\d\d:)/, 0.1],
  },
  { title: 'a web archive', start: /^WARC\/\d/ },
  { title: 'HTML', endings: 'html htm xhtml', start: /^(<!--[^]*?-->\s*)?<(!DOCTYPE html|html[\s>]|head>|body[\s>])/i },
  {
    title: 'XML',
    endings: 'rss atom rdf svg tmx xlf xliff opml kml gpx plist tei sgm sgml',
    start: /^<(\?xml|!DOCTYPE)|^<([\w:-]+)(\s[^<>]*)?>\n(?=[^]*(<\/\2>|^\s+<\w))/m,
  },
  { title: 'JSON Lines', lines: [/^\{\s*"[^"]*"\s*:/, 0.9], format: 'jsonl' },
  {
    title: 'JSON',
    endings: 'json5 jsonc geojson ipynb',
    start: /^(\[\s*)?\{\s*"[^"\n]*"\s*:|^\[\n\s*["[]/,
    format: 'json',
  },
  {
    title: 'SQL',
    endings: 'sql ddl',
    start: /^(--\s+)+(MySQL|MariaDB|PostgreSQL|phpMyAdmin) |^(PRAGMA \w+ ?=|BEGIN( TRANSACTION)?;)/,
    lines: [/^(INSERT INTO \S+ ?(\(|VALUES)|CREATE TABLE .*\($|COPY .* FROM stdin;|\(\d+, ?'.*\)[,;]$)/i, 0.05],
    needs: /^(CREATE TABLE .*\($|COPY .* FROM stdin;|INSERT INTO .*VALUES$)|(^INSERT INTO .*;\n){2}/im,
  },
  { title: 'FASTA sequences', endings: 'fasta fna faa ffn', start: /^>.*\n([A-Z*-]{8,}|[acgtunACGTUN]{8,})$/m },
  { title: 'FASTQ sequences', endings: 'fastq fq', start: /^@.*\n[A-Za-z.]+\n\+/ },
  { title: 'GenBank sequences', endings: 'gbk embl', start: /^LOCUS {2,}\S/ },
  {
    title: 'CoNLL, with a token a line',
    endings: 'conll conllu conllx iob iob2',
    start: /^-DOCSTART-/,
    lines: [/^\d[\d.-]*(\t[^\t]+){9}$|^\S+([ \t]\S+){0,3}[ \t](O|[BIES]-[\w-]+)$/, 0.9],
    needs: /\t_(\t|$)|[ \t]O$/m,
  },
  { title: 'a gettext catalogue', endings: 'po pot', lines: [/^msg(id|str) "/, 0.2] },
  { title: 'ARFF', endings: 'arff', start: /^(%.*\n+)*@relation /i },
  { title: 'MARC records', endings: 'mrk', start: /^=LDR {2}/ },
  { title: 'a playlist', endings: 'm3u m3u8 pls cue', start: /^#EXTM3U/ },
  { title: 'chess games', endings: 'pgn', start: /^\[Event ".*"\]\n\[/ },
  { title: 'a family tree', endings: 'ged', start: /^0 HEAD\n1 / },
  { title: 'bank records', endings: 'qif ofx', start: /^(!Type:|OFXHEADER:)/ },
  { title: 'keys or certificates', endings: 'pem', start: /^-----BEGIN [A-Z ]+-----\n/ },
  { title: 'an Org outline', lines: [/^\s*(:PROPERTIES:|:END:|#\+(BEGIN|END)_\w+.*)$/i, 0.05] },
  { title: 'a patch', endings: 'diff patch', start: /^(diff -|--- .*\n\+\+\+ )/ },
  { title: 'RDF', endings: 'ttl n3 trig', start: /^@(prefix|base) .*</ },
  { title: 'a typeset document', endings: 'tex rtf ps', start: /^(\{\\rtf|%!PS|%PDF-|(%.*\n+)*\\documentclass)/ },
  {
    title: 'Markdown',
    endings: 'md markdown rst adoc',
    start: /^#{1,3} .*\n[^]*\n\n#{2,4} /,
    lines: [/^```\w*$/, 0.02],
  },
  {
    title: 'TOML or INI',
    endings: 'toml ini cfg conf properties',
    lines: [/^\s*(\[\[?[\w ."'-]+\]\]?$|[\w."-]+ ?= ?\S)/, 0.6],
    needs: /^\[\[?[\w ."'-]+\]\]?\n+\s*[\w."-]+ ?=/m,
  },
  {
    title: 'YAML',
    endings: 'yaml yml',
    start: /^(%YAML |---\n[\w-]+:\s)/,
    lines: [/^(\s*- |\s*[\w"'.-]+:( |$)| {2}|---$)/, 0.9],
    needs: /^( {2,}(- )?[\w-]+:( |$)|[\w-]+:( [|>]-?)?\n *(- | {2}))/m,
  },
  {
    title: 'source code',
    endings: 'c h cc cpp hpp java kt scala go rs swift js mjs cjs jsx ts tsx py rb php lua sh bash ps1 css scss r',
    start: /^(#!\/|<\?php|#include [<"])/,
    lines: [
      /^\s*([})\]]+[;,]?|(async )?(def|class) \w+(\(.*\).*)?:|import [\w.]+;?|from [\w.]+ import .*)$|\) ?\{$/,
      0.08,
    ],
    needs: /^( {2}|\t)/m,
  },
  {
    title: 'source code',
    lines: [/^(export|import|namespace|using|typedef) .*[;{]$|^\s*\*\/$/, 0.05],
    needs: /^(#include [<"]|\s*\/\*\*?$|import .* from ['"])/m,
  },
];
