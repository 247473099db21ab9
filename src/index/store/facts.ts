// What an index says of itself: its format, its settings and its state. The last two are JSON in the table `facts`.

import type { TextColumn } from '../../input/embedded-columns.js';
import type { Markup } from '../../kernel/codes.js';
import type { Analysis } from '../../kernel/features.js';
import type { Basis } from '../../measures/measure.js';
import { checksumOf, damaged, parsed } from '../../segments/damage.js';
import type { Manifest } from '../../segments/segments.js';
import type { Banding } from '../../text/banding.js';
import { blobs, type Connection } from './connection.js';

/** The format of a new index. It rises with any change to the tables, and to the terms or band keys that a text gets. */
export const FORMAT = 3;

/** What is decided when an index is made. */
export interface IndexSettings {
  /** With the shingle of Jaccard and containment. */
  analysis: Analysis;
  cosineShingle: number;
  html: 'auto' | 'on' | 'off';
  threshold: number;
  /** None for a very low threshold. */
  banding?: Banding | undefined;
  seed: number;
  /** The columns in which two records have to agree. */
  within?: string[] | undefined;
  unicode: string;
}

/** Where the embeddings come from. An index may get them later, and its model may move, so this is no setting. */
export interface StoredEmbedding extends Basis {
  measure: string;
  /** That of the model. */
  digest?: string;
  /** Given vectors have none until the first is added. */
  dimensions?: number;
}

/** What writes change, apart from the records. */
export interface State {
  /** Rises with each record that is put, embedded or removed. */
  changes: number;
  records: number;
  /** How many positions were given out. None is used twice. */
  positions: number;
  /** How many records were ever read, which is where numbering goes on. */
  numbered: number;
  /** The most text values that a record has. */
  width: number;
  /** The columns that later input is read by. */
  text: string[];
  /** It is taken along for the embeddings. */
  title?: TextColumn | undefined;
  id?: string | undefined;
  keep: string[];
  /** For each text column so far, by its plain name. */
  markups: [name: string, markup: Markup][];
  embedding?: StoredEmbedding;
  /** Whether the words that count for the embeddings are a field of their own. */
  hasEmbeddedField?: boolean;
  /** An index of an older format has none. */
  manifest?: Manifest;
  /** Random, and new with each write, so that no two histories share a state. */
  nonce?: string;
}

/** The rows of the table, by their stored names. */
interface Facts {
  recipe: IndexSettings;
  state: State;
}

/** A fact's first member, which covers all that follows it. */
const CHECKSUM = /^\{"checksum":(\d+),/;

export function formatOf(connection: Connection): number {
  return Number(connection.row('PRAGMA store.user_version')?.[0]);
}

/** As it is stored, and unchecked. */
export function factBytes(connection: Connection, name: string): Buffer | undefined {
  return connection.row<[Buffer]>(`SELECT ${blobs('json')} FROM facts WHERE name = ?`, name)?.[0];
}

export function readFact<Name extends keyof Facts>(connection: Connection, name: Name): Facts[Name] {
  const json = factBytes(connection, name);
  const [head, checksum] = CHECKSUM.exec(String(json)) ?? [];
  if (!head && formatOf(connection) < FORMAT) return parsed(json, connection.name);
  const rest = head ? Buffer.from(json!).subarray(head.length) : undefined;
  if (!rest || checksumOf(rest) !== Number(checksum)) throw damaged(connection.name);
  return parsed(`{${String(rest)}`, connection.name);
}

export function writeFact<Name extends keyof Facts>(connection: Connection, name: Name, fact: Facts[Name]): void {
  const rest = JSON.stringify(fact).slice(1);
  const json = Buffer.from(`{"checksum":${checksumOf(Buffer.from(rest))},${rest}`);
  connection.run('INSERT OR REPLACE INTO facts VALUES (?, ?)', name, json);
}

/** Format 1 was made by older rules for text, which its index keeps when it is upgraded. */
export function readSettings(connection: Connection): IndexSettings {
  const settings = readFact(connection, 'recipe');
  if (!settings.analysis) throw damaged(connection.name);
  return formatOf(connection) === 1 ? { ...settings, analysis: { ...settings.analysis, legacyText: true } } : settings;
}
