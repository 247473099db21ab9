// The stages of a Spark job. Each takes a task and its parameters, emits rows, and returns a small report.

import { band, describeBuckets, listBuckets, sketch } from './bands.js';
import { connect } from './connect.js';
import { findId, findRepeats, lowestHashes, surveyPreferred } from './counts.js';
import { fetchRecords } from './fetch.js';
import { chooseLeaders, introduce, listGroups, listRemovals } from './groups.js';
import { copyKept } from './kept.js';
import { gatherOtherSide, lookUp } from './look-up.js';
import { rank } from './nearest.js';
import { writePairs } from './pairs.js';
import { detectColumns, readPartHeads, scanFiles, scanUnits, surveyFiles } from './scan.js';
import { routeRows, writeRows } from './sorted.js';
import { countTerms, joinVectors, sendVectors, totalTerms } from './vectors.js';
import { joinRecords } from './verify.js';

/** A line each for: the input; MinHash; cosine and one query; coverage; the results. */
export const STAGES = {
  ...{
    readPartHeads,
    surveyFiles,
    detectColumns,
    scanUnits,
    scanFiles,
    lowestHashes,
    surveyPreferred,
    findId,
    findRepeats,
  },
  ...{ sketch, band, fetchRecords, joinRecords, connect, listBuckets, describeBuckets },
  ...{ countTerms, totalTerms, sendVectors, joinVectors, rank },
  ...{ gatherOtherSide, lookUp },
  ...{ writePairs, chooseLeaders, introduce, listGroups, listRemovals, copyKept, routeRows, writeRows },
};

export type StageName = keyof typeof STAGES;
export type StageParams<Name extends StageName> =
  Parameters<(typeof STAGES)[Name]> extends [unknown, infer Params] ? Params : undefined;
export type StageResult<Name extends StageName> = Awaited<ReturnType<(typeof STAGES)[Name]>>;

export interface Report<Result> {
  result?: Result;
  error?: { name: string; message: string };
  warnings: string[];
  notes: string[];
  shuffledBytes: number;
  parts: [name: string, size: number][];
}
