// All that the host may call. src/kernel/exports.ts declares the same for TypeScript.

import { Region } from './region';
import { fieldAt } from './scan/record';
import { bandKeys, sketch } from './sketch';
import { cursor } from './scan/window';

export { blockCount, blockIds, blockWords, fillBlock, openBlock } from './block';
export { configureCsv, wantColumn } from './scan/csv';
export { addCondition, dropConditions } from './scan/filter';
export { configureJson } from './scan/json';
export { addField, dropFields } from './scan/record';
export { configureScanner, faultOffset, openWindow, scanNext, seek } from './scan/window';
export { configureSketch } from './sketch';
export { addTextColumn, configureFeatures, dropTextColumns, makeFeatures } from './text/features';
export { reserveReply } from './text/memo';
export { reserveStopwords } from './text/stopwords';
export { addStopword, configureUnits } from './text/units';
export { addSet, clearVocabulary, setMembers, vocabularySize } from './vocabulary';

const argument = new Region();

/** Room for a text that the host passes in. */
export function reserveArgument(length: usize): usize {
  return argument.reserve(length);
}

export function cursorOffset(): usize {
  return cursor;
}

/** A field starts with three words: its Cell, and the start and end of its value. */
export function fieldAddress(index: i32): usize {
  return changetype<usize>(fieldAt(index));
}

/** Sketches the current features, and returns the address of their band keys. */
export function makeBandKeys(): usize {
  sketch();
  return bandKeys.start;
}
