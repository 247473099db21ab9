// What the kernel can run out of, and the way out of each.

import { TwinsiftError } from '../errors.js';
import { grouped } from '../wording.js';
import { Limit, MAX_BUCKET, MAX_FEATURES, MAX_TERMS } from './codes.js';

const FEWER_FEATURES = 'Split the longest texts, or make fewer features of them: no --skip-grams, and --unit word.';

const MESSAGES = {
  [Limit.Features]: `one text has more than ${grouped(MAX_FEATURES)} features.\n${FEWER_FEATURES}`,
  [Limit.Terms]: `the texts that must be compared at once have more than ${grouped(MAX_TERMS)} distinct features.\n${FEWER_FEATURES}`,
  [Limit.Bucket]: `about ${grouped(MAX_BUCKET)} records or more have the same text, id or band.\nSplit the input, or use --engine spark.`,
};

export class LimitError extends TwinsiftError {
  constructor(readonly limit: Limit) {
    super(MESSAGES[limit]);
  }
}
