// The columns that a document has, and finding those that the user named.

import { UsageError } from '../errors.js';
import { plainName, TEXT_NAMES } from '../formats/column-names.js';
import type { RecordReader } from '../formats/reader.js';
import type { Document } from '../formats/source.js';
import { first, survey, SURVEY_SIZE } from '../formats/survey.js';
import { Found } from '../kernel/codes.js';
import { listed, quoted } from '../wording.js';
import { pathsInstead, splitAtList } from './list-paths.js';

/** How far to look for a named column in formats where each record names its own. */
const SEARCH_SIZE = 100_000;

function bigrams(name: string): Set<string> {
  const padded = ` ${plainName(name)} `;
  return new Set(Array.from({ length: padded.length - 1 }, (_, i) => padded.slice(i, i + 2)));
}

/** The few names that are most like one that was not found, by Dice's coefficient. */
function nearestNames(name: string, names: readonly string[]): string[] {
  const wanted = bigrams(name);
  const scored = names.map((other) => {
    const own = bigrams(other);
    return { other, score: (2 * [...own].filter((pair) => wanted.has(pair)).length) / (own.size + wanted.size) };
  });
  return scored
    .filter(({ score }) => score >= 0.4)
    .sort((a, b) => b.score - a.score)
    .slice(0, 3)
    .map(({ other }) => other);
}

export interface Siblings {
  documents: readonly Document[];
  /** The paths into lists that were found in them. */
  paths: Set<string>;
}

/** The columns of one document. */
export class Columns {
  readonly names = new Set<string>();
  /** False if the document has neither a header nor a sound record, so that no name can be wrong. */
  readonly known: boolean;
  /** The first spelling of each plain name. */
  readonly #spellings = new Map<string, string>();
  #searched = false;

  /** `siblings` are all documents of its side. A path into a list need only be in one of them. */
  constructor(
    readonly reader: RecordReader,
    readonly document: Document,
    private readonly siblings: Siblings = { documents: [document], paths: new Set() },
  ) {
    const { header, declared = [] } = document.layout;
    for (const name of header ?? declared) this.#add(name);
    if (!header) this.#collect(SURVEY_SIZE);
    this.known = this.names.size > 0;
    for (const name of document.layout.constants?.keys() ?? []) this.#add(name);
  }

  #add(name: string): void {
    if (this.names.has(name)) return;
    this.names.add(name);
    if (!this.#spellings.has(plainName(name))) this.#spellings.set(plainName(name), name);
  }

  #collect(count: number, until: () => boolean = () => false): void {
    for (const { found, names } of first(count, survey(this.reader, this.document, { namesOnly: true }))) {
      if (found !== Found.Record) continue;
      const before = this.names.size;
      for (const name of names) this.#add(name);
      if (this.names.size > before && until()) return;
    }
  }

  find(name: string): string | undefined {
    if (this.names.has(name)) return name;
    const byNumber = /^[1-9]\d*$/.test(name) ? this.document.layout.header?.[Number(name) - 1] : undefined;
    // A path into a list stands here if the list does. Only `require` looks inside.
    const [array, inside = ''] = splitAtList(name) ?? [];
    const holder = array && !this.document.layout.header ? this.find(array) : undefined;
    return this.#spellings.get(plainName(name)) ?? (holder ? holder + inside : byNumber);
  }

  /** Finds a column that the user named, looking further if need be. */
  require(name: string, flag: string): string {
    if (!this.find(name) && !this.document.layout.header && !this.#searched) {
      this.#collect(SEARCH_SIZE, () => this.find(name) !== undefined);
      this.#searched = !this.find(name);
    }
    const found = this.find(name);
    if (!this.known) return found ?? name;
    const inner = found === undefined ? [] : this.#pathsInstead(found);
    if (!inner) return found!;
    const nearest = nearestNames(name, [...inner, ...this.names]).map(quoted);
    const hint = nearest.length > 0 ? `Did you mean ${listed(nearest, 'or')}? ` : '';
    const names = listed([...this.names].map(quoted), 'and', 60);
    throw new UsageError(
      `${flag}: ${this.document.bytes.name} has no column ${quoted(name)}.\n${hint}Its columns are ${names}.`,
    );
  }

  /** Undefined unless it is a path into a list that no record has. */
  #pathsInstead(path: string): string[] | undefined {
    const { documents, paths } = this.siblings;
    if (this.names.has(path) || paths.has(path)) return undefined;
    const nesting = documents.filter(({ layout }) => !layout.header);
    const instead = pathsInstead(this.reader, nesting, path, SEARCH_SIZE);
    if (!instead) paths.add(path);
    return instead;
  }

  /** Those that can be the text. An object is none, though what it holds may be, and nor are `vectors`. */
  textCandidates(id: string | undefined, vectors?: string): string[] {
    const all = [...this.names].filter((name) => !this.document.layout.constants?.has(name));
    const objects = new Set(
      this.document.layout.header ? [] : all.map((name) => name.slice(0, Math.max(name.lastIndexOf('.'), 0))),
    );
    if (vectors) objects.add(this.find(vectors)!);
    const names = all.filter((name) => !objects.has(name) && (name !== id || TEXT_NAMES.includes(plainName(name))));
    return names.length > 0 ? names : all.slice(0, 1);
  }

  /** Each item is one column if there is one of that name, and else a list with commas. */
  split(items: readonly string[]): string[] {
    return items.flatMap((item) => (this.find(item) ? item : item.split(',')));
  }

  requireAll(items: readonly string[], flag: string): string[] {
    return this.split(items).map((name) => this.require(name, flag));
  }
}
