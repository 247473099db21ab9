// The tokens, features and sketch of the record that was scanned last.

import { Note, Part, type Status } from './codes.js';
import type { KernelInstance } from './instance.js';

/** All that decides which features a text has, once it is known whether it is HTML. */
export interface Analysis {
  markdown: boolean;
  code: 'keep' | 'drop' | 'only' | 'separate';
  stopwords: readonly string[];
  minTokenLength: number;
  minTokens: number;
  stem?: string | undefined;
  shingle: number;
  unit: 'word' | 'char';
  skipGrams: number;
  ignore?: readonly ('accents' | 'links' | 'mentions' | 'numbers')[] | undefined;
  symbols?: boolean | undefined;
  /** 0 without the hashing trick. */
  hashFeatures: number;
  /** The rules of an index of format 1: every list is ready tokens, and invisible characters are like any other. */
  legacyText?: boolean;
}

export interface FeatureSettings {
  analysis: Analysis;
  banding: { bands: number; rows: number } | undefined;
  seed: number;
  /** Whether only records with the same bytes in their columns are copies. */
  verbatimCopies?: boolean | undefined;
  /** Whether the first pass keeps the features for the singleton filter, which spares making them again. */
  keepsOccurrences?: boolean | undefined;
  /** Whether the first pass keeps both halves of each band's key. */
  keepsChecks?: boolean | undefined;
}

const FIRST_PARTS = { keep: Part.Both, drop: Part.Prose, only: Part.Code, separate: Part.Prose };

/** A record's features come in one part, or in two: its prose and its code. */
export function partCountOf({ code }: Pick<Analysis, 'code'>): number {
  return code === 'separate' ? 2 : 1;
}

export class Features {
  readonly parts: number;
  /** How many band keys a record has, for all its parts. 0 without a sketch. */
  readonly bands: number;

  constructor(
    private readonly instance: KernelInstance,
    private readonly settings: FeatureSettings,
  ) {
    const { analysis, banding, seed } = settings;
    const { call } = instance;
    this.parts = partCountOf(analysis);
    this.bands = (banding?.bands ?? 0) * this.parts;
    call.configureCopies(settings.verbatimCopies ?? false);
    call.configureBlocks(settings.keepsOccurrences ?? false, settings.keepsChecks ?? false);
    call.configureMarkup(analysis.markdown);
    const { ignore = [], symbols = false } = analysis;
    call.configureLinks(ignore.includes('links'), ignore.includes('mentions'));
    call.configureTokens(symbols, ignore.includes('numbers'));
    call.configureUnits(analysis.unit === 'char', analysis.minTokenLength, analysis.stem !== undefined);
    call.configureShingles(analysis.shingle, analysis.skipGrams);
    call.configureFeatures(FIRST_PARTS[analysis.code], this.parts > 1, analysis.minTokens, analysis.hashFeatures);
    for (const word of analysis.stopwords) {
      const { address, length } = instance.write(word, call.reserveArgument);
      call.addStopword(address, length);
    }
    if (banding) call.configureSketch(banding.bands, banding.rows, seed);
  }

  /** Makes the features. `hashes`, `bandKeys` and `signature` then refer to these. */
  make(): Status {
    return this.instance.call.makeFeatures();
  }

  /** Turns the features into those of a shingle of 1, without reading the text again. Only for one part, unhashed. */
  takeUnits(): void {
    this.instance.call.takeUnitsAsFeatures();
  }

  /** The hash of the record's `--within` values. Undefined without that option. */
  get scope(): number | undefined {
    const { call } = this.instance;
    return call.isScoped() ? call.scopeNumber() : undefined;
  }

  /** The scope of the record that was scanned last, with no features made. */
  findScope(): number {
    this.instance.call.findScope();
    return this.instance.call.scopeNumber();
  }

  /** How many tokens the record has, before any is dropped. */
  get tokenCount(): number {
    return this.instance.call.recordTokenCount();
  }

  /** Whether a part has fewer tokens than a shingle, and so one feature that no longer text has. */
  get isShort(): boolean {
    return !!this.instance.call.hasShortPart();
  }

  /** Makes the features, and returns each part's tokens. */
  makeWithTokens(): string[][] {
    const tokens = Array.from({ length: this.parts }, (): string[] => []);
    this.instance.onNote = (kind, token) => tokens[kind === Note.CodeToken ? 1 : 0].push(token);
    this.instance.call.setExplaining(true);
    this.make();
    this.instance.call.setExplaining(false);
    return tokens;
  }

  /** Each text column without its markup, with `CODE_OPENS` and `CODE_CLOSES` around its code. */
  texts(): string[] {
    const columns: string[] = [];
    this.instance.onNote = (_, text) => columns.push(text);
    this.instance.call.noteTexts();
    return columns;
  }

  /** One text column, without its markup and without the part that `code` leaves out. */
  plainText(column: number): string {
    const { call } = this.instance;
    const start = call.cleanColumn(column) >>> 0;
    return this.instance.text(start, start + call.cleanedLength());
  }

  /** A view of one part's features, repeats included, each as its low and its high half. */
  hashes(part: number): Uint32Array {
    const { call } = this.instance;
    return this.instance.words(call.partStart(part), (call.partEnd(part) - call.partStart(part)) >>> 2);
  }

  /** Views of the two halves of each band's 64-bit key. */
  bandKeys(): { keys: Uint32Array; checks: Uint32Array } {
    const both = this.instance.words(this.instance.call.makeBandKeys(), 2 * this.bands);
    return { keys: both.subarray(0, this.bands), checks: both.subarray(this.bands) };
  }

  /** One part's MinHash values, band after band. None if it is empty. */
  signature(part: number): number[] {
    if (this.hashes(part).length === 0) return [];
    const { bands, rows } = this.settings.banding!;
    const hashes = this.instance.words(this.instance.call.makeSignature(part), bands * rows);
    return Array.from(hashes, (_, i) => hashes[(i % rows) * bands + Math.floor(i / rows)]);
  }
}
