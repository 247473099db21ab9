// What kernel/index.ts exports. An address points into `memory`, and holds until the next call that may allocate.

import type { Found, HeldArray, Markup, Part, Quoting, Repeat, Status, Syntax, Trimmed } from './codes.js';

type Address = number;

export interface KernelExports {
  memory: { readonly buffer: ArrayBuffer };
  reserveArgument(length: number): Address;
  reserveReply(length: number): Address;

  openAccumulator(mostPostings: number, runBytes: number): Address;
  addImpacts(postings: Address, count: number, weight: number): number;
  rankImpacts(end: number, unread: number, hasBothParts: boolean): void;
  nextByImpact(): number;

  openProducts(vocabulary: number, size: number): Address;
  spreadWeights(items: Address, weights: Address, count: number, isIn: boolean): void;
  sparseProduct(items: Address, weights: Address, count: number): number;
  denseProduct(one: Address, other: Address, size: number): number;

  configureScanner(syntax: Syntax, maxRecordSize: number, surveying: boolean): void;
  configureCsv(delimiter: number, quoting: Quoting, columns: number): void;
  configureJson(namesIndexes: boolean): void;
  dropFields(): void;
  isFieldNamed(field: number): boolean;
  addField(nameLength: number): Address;
  dropNested(): void;
  addNested(field: number, holder: number, isContent: boolean, pathLength: number): Address;
  wantColumn(column: number, field: number): void;
  dropConstants(): void;
  addConstant(field: number, length: number): Address;
  dropConditions(): void;
  addCondition(field: number, length: number): Address;
  dropScopeFields(): void;
  addScopeField(field: number): void;
  findScope(): void;
  isScoped(): boolean;
  scopeNumber(): number;
  configureVectors(field: number, suffices: boolean): void;

  openWindow(length: number, endsFile: boolean): Address;
  seek(offset: number): void;
  scanNext(): Found;
  cursorOffset(): number;
  faultOffset(): number;
  fieldAddress(field: number): Address;

  configureMarkup(markdown: boolean): void;
  configureLinks(ignoresLinks: boolean, ignoresMentions: boolean): void;
  configureTokens(symbols: boolean, ignoresNumbers: boolean): void;
  configureUnits(byCharacter: boolean, minTokenLength: number, stemming: boolean): void;
  configureShingles(shingle: number, skips: number): void;
  configureFeatures(part: Part, separate: boolean, minTokens: number, buckets: number): void;
  addStopword(text: Address, length: number): void;
  dropTextColumns(): void;
  addTextColumn(field: number, markup: Markup, repeats: number): void;
  configureCopies(areVerbatim: boolean): void;
  cleanColumn(index: number): Address;
  cleanedLength(): number;
  makeFeatures(): Status;
  takeUnitsAsFeatures(): void;
  recordTokenCount(): number;
  hasShortPart(): boolean;
  partStart(part: number): Address;
  partEnd(part: number): Address;
  setExplaining(on: boolean): void;
  noteTexts(): void;

  configureSketch(bands: number, rows: number, seed: number): void;
  /** The keys, and then their checks. */
  makeBandKeys(): Address;
  makeSignature(part: number): Address;

  configureBlocks(keepsOccurrences: boolean, keepsChecks: boolean): void;
  blockHasOccurrences(): boolean;
  openBlock(idField: number, statusOnly: boolean): void;
  fillBlock(base: number, stop: number): Found;
  blockCount(): number;
  isBlockFull(): boolean;
  closeBlock(): number;
  blockPlaces(): Address;
  blockHashes(): Address;
  blockStatuses(): Address;

  openHeld(): void;
  addHeld(part: number): number;
  countHeld(): void;
  putRarestFirst(first: number, prefixEnd: number, last: number): void;
  heldFeatureAddress(): Address;
  reserveHeld(array: HeldArray, size: number): Address;
  indexHeld(records: number): void;
  setLookingUp(on: boolean, leastShare: number): void;
  blockHits(): Address;
  blockHitCount(): number;
  blockScored(): number;

  openBuckets(count: number): Address;
  reservePiece(count: number): Address;
  isPartitioned(): boolean;
  countKeys(position: number, count: number): void;
  openRound(): boolean;
  spreadKeys(position: number, count: number): void;
  closeRound(): number;
  bucketOffsets(): Address;
  bucketMembers(): Address;

  openSets(records: number, withCounts: boolean): void;
  addRecord(record: number, offset: number): boolean;
  loadedSets(): Address;
  loadedScopes(): Address;
  limitVocabulary(expected: number, isStrict: boolean): void;
  forgetFeatures(): void;
  addSet(part: number): number;
  setMembers(): Address;
  setCounts(): Address;
  vocabularySize(): number;
  vocabularyTerms(): Address;
  sortVocabulary(): Address;
  renumberSet(from: number, to: number, multiple: number): void;
  sortedTerms(): Address;
  termFrequencies(): Address;
  reserveMerge(count: number): Address;
  mergeTerms(count: number, next: number): number;

  openRanks(vocabulary: number, size: number): Address;
  countFeatures(count: number): void;
  rankFeatures(sets: number): number;
  reserveVector(size: number): Address;
  takeVector(features: Address, weights: Address, count: number, prefix: number, head: number, product: number): void;
  prefixLength(): number;
  openLists(ranks: number, records: number): void;
  postVector(record: number): void;
  openQuery(record: number): void;
  probeVector(): number;
  closeLists(): void;

  openOccurrences(): void;
  addOccurrences(hasFeatures: boolean): void;
  occurrenceRecords(): number;
  occurrenceCount(): number;
  occurrenceSizes(): Address;
  reserveOccurrences(count: number): Address;
  sortOccurrences(out: Address): Address;
  reserveSingletons(records: number): Address;
  openCells(bits: number): void;
  markOccurrences(at: Address, count: number, firstRecord: number): void;
  countSingletons(at: Address, count: number, firstRecord: number): void;

  invertSets(sets: Address, count: number): number;
  openLexicon(slots: number): Address;
  gatherTerms(terms: Address, count: number, before: number, base: number): void;
  mergeLexicon(): number;
  termColumn(column: number): Address;
  sortPairs(pairs: Address, count: number): void;
  openSums(slots: number, isRaw: boolean): Address;
  sumList(list: Address, size: number, weight: number): void;
  applyShifts(shifts: Address, size: number, byLog: Address, byRaw: Address): void;

  configureRuns(length: number): void;
  configureTally(rule: Repeat, leastCount: number): void;
  reserveTallies(count: number): Address;
  openTally(merged: number): void;
  tallyMinimizers(record: number): boolean;
  tallyRuns(record: number): boolean;
  tokensRead(): number;
  closeTally(partitions: number): Address;
  sortedTallies(): Address;
  mergeTallies(count: number, boundary: number): number;
  setTracing(on: boolean): void;
  findPassages(record: number, trims: boolean): number;
  foundPassages(): Address;
  trimRecord(): Trimmed;
  trimmedStart(): Address;
  trimmedLength(): number;

  reserveDense(size: number): Address;
  sumStrips(strips: Address, stripSize: number, stride: number, queries: Address, count: number, sums: Address): void;
  reservePostings(count: number): Address;
  addPostings(sums: Address, from: number, to: number, weight: number): void;
  firstAtLeast(sums: Address, from: number, count: number, least: number): number;

  allocateRows(size: number): Address;
  estimateCosines(
    query: Address,
    step: number,
    along: number,
    restLength: number,
    slack: number,
    rows: Address,
    rowCount: number,
    dimensions: number,
    out: Address,
    errorOffset: number,
  ): void;
  reserveEmbeddings(size: number): Address;
  multiplyRows(
    queries: Address,
    queryCount: number,
    rows: Address,
    rowCount: number,
    size: number,
    out: Address,
    outSize: number,
  ): void;
  firstProductAtLeast(products: Address, from: number, count: number, least: number): number;
  mixProducts(
    sums: Address,
    products: Address,
    count: number,
    sumFactor: number,
    productFactor: number,
    slack: number,
  ): void;
}
