// The layout of one thread's part of the memory of a static model. kernel/embedding imports this file too.

/** The longest text that is tokenised at once, in UTF-16 units. */
export const MOST_UNITS = 1 << 14;
/** Normalising makes at most four code points of a unit, and each may be a token. */
export const MOST_IDS = 4 * MOST_UNITS;
/** Vector loops may read and write this far past what they were given. */
export const OVERRUN = 128;

export const CACHE_BITS = 14;
/** An entry is a word as it stood in the text, padded with zeros to 32 bytes; then a count, and up to 7 ids. */
export const CACHE_ENTRY = 64;

/** A hash table of where each row stands among the terms of a sum. */
export const PLACE_BITS = 11;

/** Offsets, in order. Pages that are never touched take no memory. */
export const CACHE = 0;
export const TEXT = CACHE + (CACHE_ENTRY << CACHE_BITS);
export const WORDS = TEXT + 3 * MOST_UNITS + OVERRUN;
export const IDS = WORDS + 5 * MOST_IDS + OVERRUN;
export const TERMS = IDS + 4 * MOST_IDS + OVERRUN;
export const PLACES = TERMS + 8 * MOST_IDS + OVERRUN;
export const SUM = PLACES + (4 << PLACE_BITS);
