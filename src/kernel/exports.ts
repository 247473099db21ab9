// What kernel/index.ts exports. An address points into `memory`, and holds until the next call that may allocate.

import type { Found, Markup, Part, Quoting, Status, Syntax } from './codes.js';

type Address = number;

export interface KernelExports {
  memory: WebAssembly.Memory;
  reserveArgument(length: number): Address;
  reserveReply(length: number): Address;

  configureScanner(syntax: Syntax, maxRecordSize: number, surveying: boolean): void;
  configureCsv(delimiter: number, quoting: Quoting, columns: number): void;
  configureJson(namesIndexes: boolean): void;
  dropFields(): void;
  addField(nameLength: number): Address;
  wantColumn(column: number, field: number): void;
  dropConditions(): void;
  addCondition(field: number, length: number): Address;

  openWindow(length: number, endsFile: boolean): Address;
  seek(offset: number): void;
  scanNext(): Found;
  cursorOffset(): number;
  faultOffset(): number;
  fieldAddress(field: number): Address;

  configureUnits(byCharacter: boolean, minTokenLength: number): void;
  configureFeatures(shingle: number, minTokens: number, part: Part): void;
  reserveStopwords(tokens: number): void;
  addStopword(text: Address, length: number): void;
  dropTextColumns(): void;
  addTextColumn(field: number, markup: Markup): void;
  makeFeatures(): Status;

  configureSketch(bands: number, rows: number, seed: number): void;
  makeBandKeys(): Address;

  openBlock(idField: number): void;
  fillBlock(base: number, stop: number): Found;
  blockCount(): number;
  blockWords(): Address;
  blockIds(): Address;

  clearVocabulary(): void;
  addSet(): number;
  setMembers(): Address;
  vocabularySize(): number;
}
