// The numbers that cross the border between the kernel and its host. Both compilers read this file.

export const enum Syntax {
  Csv,
  JsonLines,
  JsonArray,
  Xml,
  Lines,
}

/** How a CSV file writes a quote inside a quoted field. */
export const enum Quoting {
  Doubled,
  Backslash,
  None,
}

/** What a scanner found at the cursor. */
export const enum Found {
  Record,
  /** A blank line or a comment. */
  Filler,
  /** The bytes ran out in mid-record. */
  Incomplete,
  /** The bracket or tag that ends the list of records. */
  Close,
  // All that follow are malformed records.
  UnclosedQuote,
  QuotePastLimit,
  TooManyFields,
  BrokenJson,
  NotAnObject,
  TooDeep,
  BrokenXml,
  BadReference,
  TooLarge,
}

/** Whether a record takes part, and if not, why. */
export const enum Status {
  /** 0, which lets the others be found fast. */
  Compared,
  Empty,
  TooShort,
  Malformed,
  Filtered,
  Unsampled,
  NoVector,
}

/** In a saved index, the level of a term that no record's length counts yet. */
export const UNWEIGHED = 0xffff;

export const enum Cell {
  Absent,
  Text,
  /** A JSON array, as written. */
  List,
}

/** Where the records of a block lie. Each column holds one 32-bit word a record. */
export const enum Place {
  /** Counted from the start of the split. */
  Offset,
  Length,
  /** How many features it has, repeats included. A scan for status only estimates that. */
  FeatureCount,
  /** Where the record's id ends among the block's ids, plus `NO_ID` if it has none. */
  IdEnd,
  /** The ids follow, end to end. */
  Ids,
}

export const NO_ID = 1 << 30;

/** The hashes of a block's records. Each column holds one 32-bit word a record. */
export const enum Column {
  /** 0 for a record without an id. */
  IdHash,
  FingerprintLow,
  FingerprintHigh,
  /** One column of band keys follows for each band, and with `keepsChecks` then one of their checks. */
  FirstBand,
}

/** Not a power of two, so that a record's columns fall into different cache sets. */
export const BLOCK_CAPACITY = 4080;

/** The arrays of the sets that a scan looks its records up in. */
export const enum HeldArray {
  Features,
  Offsets,
  PrefixEnds,
  Scopes,
}

/** The bytes of one hit of such a look-up. */
export const HIT_SIZE = 24;

/** A feature's top bits are its shard. */
export const SHARD_BITS = 8;
export const SHARDS = 1 << SHARD_BITS;
/** The singleton filter numbers the records of a batch in so many bits. */
export const BATCH_RECORD_BITS = 10;

export const MAX_JSON_DEPTH = 512;

/** What the kernel can run out of. Each limit keeps one buffer below a gigabyte. */
export const enum Limit {
  Features,
  Terms,
  Bucket,
}

/** The features of one record, repeats included. */
export const MAX_FEATURES = 130_000_000;
/** The distinct features of one batch. */
export const MAX_TERMS = (1 << 24) - 1;
/** The records whose keys share their top bits. */
export const MAX_BUCKET = 130_000_000;

export const enum Markup {
  None,
  Html,
}

/** Which part of a text with markup is read. The bits combine. */
export const enum Part {
  Prose = 1,
  Code = 2,
  Both = 3,
  /** Both, for reading: `CODE_OPENS` and `CODE_CLOSES` stand around the code. */
  Marked = 7,
}

export const CODE_OPENS = 0x0e;
export const CODE_CLOSES = 0x0f;

/** What the kernel tells its host while it explains a record. */
export const enum Note {
  Text,
  Token,
  CodeToken,
}

/** What the kernel asks its host to do to a piece of text. */
export const enum Rewrite {
  Fold,
  FoldCode,
  Reference,
  Stem,
}

/** How a character's normal form depends on its neighbours. */
export const enum CharContext {
  Free = 1,
  /** It may combine with the character before it. */
  Attaches,
  /** It depends on the word around it: a capital sigma for its lower case, or a piece of an emoji. */
  Word,
}

/** The dense block takes `STRIP` records at a time, and shifts its sums right by `PRODUCT_SHIFT` to fit in 16 bits. */
export const STRIP = 16;
export const PRODUCT_SHIFT = 14;

/** What a join makes of a candidate, as far as that spares it others. */
export const enum Meeting {
  /** It spares none. */
  Plain,
  /** The two are now in one component, whose other records are of no use. */
  Connected,
  /** It leads the query's group unless an earlier record does, so later ones are of no use. */
  Leader,
}

/** When a run of tokens is repeated. */
export const enum Repeat {
  /** It has occurred before. */
  Earlier,
  /** The other side has it. */
  Against,
  /** Enough records have it. */
  Boilerplate,
}

/** The bytes of a tally: u64 key, u32 record, u32 count or source. */
export const TALLY_SIZE = 16;

/** What the kernel says of a passage, in 32-bit words. */
export const enum PassageWord {
  Record,
  /** Its place among the text columns. */
  TextColumn,
  /** In code points of the column's value. */
  Start,
  End,
  ByteStart,
  ByteEnd,
  Tokens,
  Source,
  /** The hash of its first run. */
  KeyLow,
  KeyHigh,
  Count,
}

/** What became of a record's passages. */
export const enum Trimmed {
  Whole,
  /** Keys, numbers or a tool's arguments stay. */
  Partly,
  /** One lies in a value that is no string. */
  NoText,
  /** They are all its words. */
  Emptied,
}

/** An impact-ordered posting has its record in four bytes, then its weight, and then its record's hubness. */
export const POSTING_BYTES = 6;
/** The bit of a posting's record that says that it has both prose and code. */
export const BOTH_PARTS = 1 << 30;
/** A weight of 1, and the mean hubness, in a posting. */
export const FULL_IMPACT = 255;
export const USUAL_HUBNESS = 64;

/** The most that a block of Zstandard holds, packed or unpacked. */
export const ZSTD_BLOCK = 1 << 17;
