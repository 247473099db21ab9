// Inputs whose scores can be worked out by hand.

export const lines = (...rows: string[]): string => rows.map((row) => `${row}\n`).join('');

/** The words w`from` to w`to`. Twelve words make ten shingles, so moving on by one word scores 9/11. */
export const words = (from: number, to: number): string =>
  Array.from({ length: to - from + 1 }, (_, i) => `w${from + i}`).join(' ');

/** a matches b, and b matches c, at 9/11. a and c score only 8/12, and x matches nothing. */
export const CHAIN = [
  { id: 'a', title: 'First', text: words(1, 12) },
  { id: 'x', title: 'Other', text: words(101, 112) },
  { id: 'b', title: 'Second', text: words(2, 13) },
  { id: 'c', title: 'Third', text: words(3, 14) },
];

export const CHAIN_CSV = lines('id,title,text', ...CHAIN.map((record) => Object.values(record).join()));
export const CHAIN_PAIRS = lines('id_a,id_b,similarity', 'a,b,0.818182', 'b,c,0.818182');

/** Each run of `copies` records has one text, which shares no word with any other. */
export function copiesCsv(texts: number, copies: number): string {
  const row = (id: number, text = Math.floor(id / copies)) => `${id},${words(text * 12, text * 12 + 11)}\n`;
  return `id,text\n${Array.from({ length: texts * copies }, (_, id) => row(id)).join('')}`;
}
