// All that the host may call. src/kernel/exports.ts declares the same for TypeScript.

import { Region } from './region';
import { fieldAt } from './scan/record';
import { bandKeys, sign, signature, sketch } from './sketch';
import { cursor } from './scan/window';
import { cleanLength } from './text/markup';

export { addImpacts, nextByImpact, openAccumulator, rankImpacts } from './accumulator';
export {
  blockCount,
  blockHashes,
  blockHasOccurrences,
  blockPlaces,
  blockStatuses,
  closeBlock,
  configureBlocks,
  fillBlock,
  isBlockFull,
  openBlock,
} from './block';
export {
  bucketMembers,
  bucketOffsets,
  closeRound,
  countKeys,
  isPartitioned,
  openBuckets,
  openRound,
  reservePiece,
  spreadKeys,
} from './buckets';
export { addPostings, firstAtLeast, reserveDense, reservePostings, sumStrips } from './dense';
export { closeLists, openLists, openQuery, postVector, probeVector } from './join/lists';
export { prefixLength, reserveVector, takeVector } from './join/prefix';
export { countFeatures, openRanks, rankFeatures } from './join/ranks';
export {
  addOccurrences,
  countSingletons,
  markOccurrences,
  occurrenceCount,
  occurrenceRecords,
  occurrenceSizes,
  openCells,
  openOccurrences,
  reserveOccurrences,
  reserveSingletons,
  sortOccurrences,
} from './join/singletons';
export { addHeld, countHeld, heldFeatureAddress, openHeld, putRarestFirst } from './lookup/gather';
export { blockHitCount, blockHits, blockScored, indexHeld, reserveHeld, setLookingUp } from './lookup/hits';
export {
  allocateRows,
  estimateCosines,
  firstProductAtLeast,
  mixProducts,
  multiplyRows,
  reserveEmbeddings,
} from './embeddings';
export { mergeTerms, reserveMerge } from './merge';
export { findPassages, foundPassages, tallyMinimizers, tallyRuns, tokensRead, trimRecord } from './passages/passes';
export { trimmedLength, trimmedStart } from './passages/rewrite';
export { configureRuns } from './passages/runs';
export { closeTally, configureTally, mergeTallies, openTally, reserveTallies, sortedTallies } from './passages/tally';
export { denseProduct, openProducts, sparseProduct, spreadWeights } from './products';
export { gatherTerms, invertSets, mergeLexicon, openLexicon, termColumn } from './saved/lexicon';
export { sortPairs } from './saved/sort';
export { applyShifts, openSums, sumList } from './saved/weights';
export { configureCsv, wantColumn } from './scan/csv';
export { addCondition, dropConditions } from './scan/filter';
export { configureJson } from './scan/json';
export { addNested, dropNested } from './scan/nested';
export { addConstant, dropConstants } from './scan/constants';
export { addField, dropFields, isFieldNamed } from './scan/record';
export { addScopeField, dropScopeFields, findScope, isScoped, scopeNumber } from './scan/scope';
export { configureVectors } from './scan/vector';
export { configureScanner, faultOffset, openWindow, scanNext, seek } from './scan/window';
export { addRecord, loadedScopes, loadedSets, openSets } from './sets';
export { renumberSet, sortedTerms, sortVocabulary, termFrequencies } from './shards';
export { configureSketch } from './sketch';
export {
  addTextColumn,
  cleanColumn,
  configureCopies,
  configureFeatures,
  dropTextColumns,
  hasShortPart,
  makeFeatures,
  noteTexts,
  partEnd,
  partStart,
  recordTokenCount,
  takeUnitsAsFeatures,
} from './text/features';
export { configureLinks } from './text/links';
export { configureMarkup } from './text/markup';
export { reserveReply } from './text/memo';
export { configureShingles } from './text/shingles';
export { configureTokens } from './text/tokens';
export { addStopword, configureUnits, setExplaining } from './text/units';
export { setTracing } from './trace';
export {
  addSet,
  forgetFeatures,
  limitVocabulary,
  setCounts,
  setMembers,
  vocabularySize,
  vocabularyTerms,
} from './vocabulary';

const argument = new Region();

/** Room for a text that the host passes in. */
export function reserveArgument(length: usize): usize {
  return argument.reserve(length);
}

export function cleanedLength(): usize {
  return cleanLength;
}

export function cursorOffset(): usize {
  return cursor;
}

/** A field starts with three words: its Cell, and the start and end of its value. */
export function fieldAddress(index: i32): usize {
  return changetype<usize>(fieldAt(index));
}

/** Sketches the current features, and returns the address of their band keys, which their checks follow. */
export function makeBandKeys(): usize {
  sketch(true);
  return bandKeys.start;
}

/** Sketches one part, and returns the address of its hashes. */
export function makeSignature(part: i32): usize {
  sign(part);
  return signature.start;
}
