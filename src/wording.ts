// Numbers and lists as messages print them. Written out because starting Intl takes longer than a small job.

export function grouped(number: number): string {
  return String(Math.round(number)).replace(/\B(?=(\d{3})+$)/g, ',');
}

/** "1 pair", "1,200 pairs". */
export function counted(count: number, noun: string, plural = `${noun}s`): string {
  return `${grouped(count)} ${count === 1 ? noun : plural}`;
}

/** "a, b and c", or "a, b and 7 more". */
export function listed(items: readonly string[], conjunction = 'and', most = Infinity): string {
  const shown = items.length > most ? [...items.slice(0, most), `${grouped(items.length - most)} more`] : items;
  return shown.length < 2 ? shown.join('') : `${shown.slice(0, -1).join(', ')} ${conjunction} ${shown.at(-1)}`;
}

/** A name or value from the user's data, cut short, in quotes, and with no control character. */
export function quoted(text: string): string {
  return `"${printable(text.length > 60 ? `${text.slice(0, 60)}…` : text)}"`;
}

/** Columns as one argument of a shell command. */
export function columnList(names: readonly string[]): string {
  const list = printable(names.join(','));
  return /^[\w.,-]+$/.test(list) ? list : `'${list.replaceAll("'", "'\\''")}'`;
}

const ESCAPES: Record<string, string> = { '\n': '\\n', '\r': '\\r', '\t': '\\t' };

/** Shows as escapes the characters that a terminal would obey. */
export function printable(text: string): string {
  return text.replace(/[\p{Cc}\u2028\u2029\u202a-\u202e\u2066-\u2069]/gu, (character) => {
    const code = character.charCodeAt(0).toString(16);
    return ESCAPES[character] ?? (code.length > 2 ? `\\u${code}` : `\\x${code.padStart(2, '0')}`);
  });
}

/** In powers of 1,024, as sizes in options are. */
export function byteSize(bytes: number): string {
  const power = Math.min(Math.floor(Math.log2(Math.max(bytes, 1)) / 10), 4);
  const amount = bytes / 1024 ** power;
  return `${Number(amount.toFixed(amount < 10 ? 1 : 0))} ${['bytes', 'KB', 'MB', 'GB', 'TB'][power]}`;
}

export function duration(seconds: number): string {
  if (seconds < 59.5) return `${seconds.toFixed(seconds < 1 ? 2 : seconds < 10 ? 1 : 0)} s`;
  const whole = Math.round(seconds);
  const minutes = Math.floor(whole / 60);
  return minutes < 60 ? `${minutes} min ${whole % 60} s` : `${Math.floor(minutes / 60)} h ${minutes % 60} min`;
}

/** Rounds down, so that a chance below 1 never reads as 100%. */
export function percent(share: number): string {
  return `${Math.floor(share * 1000 + 1e-9) / 10}%`;
}

/** Breaks a text into lines at its spaces. */
export function wrap(text: string, width: number): string[] {
  const [first, ...words] = text.split(' ');
  const lines = [first];
  for (const word of words) {
    if (lines[lines.length - 1].length + 1 + word.length > width) lines.push(word);
    else lines[lines.length - 1] += ` ${word}`;
  }
  return lines;
}

interface Compared {
  shingle: number;
  unit: 'word' | 'char';
  model?: string | undefined;
  vectors?: string | undefined;
  wordWeight?: number | undefined;
}

/** What a measure compares, as in "runs of 3 words". */
export function whatIsCompared({ shingle, unit, model, vectors, wordWeight }: Compared): string {
  const noun = unit === 'word' ? 'word' : 'character';
  const features = shingle === 1 ? `single ${noun}s` : `runs of ${shingle} ${noun}s`;
  if (wordWeight === undefined) return features;
  const embeddings = model ? `embeddings by ${printable(model)}` : `the vectors in ${quoted(vectors!)}`;
  return wordWeight > 0
    ? `${embeddings} (${percent(1 - wordWeight)}) and ${features} (${percent(wordWeight)})`
    : embeddings;
}
