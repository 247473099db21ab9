// The names of columns: those that the user gives, and those that need not be given.

/** The columns that are taken for the text without being named, best first. */
export const TEXT_NAMES = ['text', 'body', 'content', 'job_summary', 'description'];

/** Names that agree in this form are the same column. */
export function plainName(name: string): string {
  return name.trim().normalize('NFKC').toLowerCase();
}

/** What data sets call the parts of a record. */
const ROLES = {
  prompt: /^(instructions?|inputs?|prompt|question|query|problem|premise|human|user_(message|prompt|input))$/,
  reply:
    /^(outputs?|responses?|response_[a-z\d]|completion|answers?|reply|solution|targets|chosen|rejected|(chosen|rejected)_response|hypothesis|assistant|choices|options)$/,
  context: /^(context|passage|paragraph|article|story|document)$/,
  /** What a model is told before the exchange starts. */
  setting: /^(system|system_(prompt|message|instruction)|tools|functions|chat_template)$/,
  caption: /^(captions?|alt_text|sentence|transcript(ion)?)$/,
  title: /(^|_)(title|subject|headline)$/,
};

export type Role = keyof typeof ROLES | 'translation';

/** A path goes by its last step, and `answers.text` as `answers`. */
export function roleOf(name: string): Role | undefined {
  const steps = plainName(name)
    .replace(/\.(text|value|content)$/, '')
    .replace(/[ -]/g, '_')
    .split('.');
  if (steps.at(-2) === 'translation') return 'translation';
  return (Object.keys(ROLES) as (keyof typeof ROLES)[]).find((role) => ROLES[role].test(steps.at(-1)!));
}

/** What a job that compares embeddings asks of the columns. */
export interface EmbeddedColumns {
  /** The column of ready embeddings. */
  vectors: string | undefined;
  /** Whether the text's words count too. */
  hasWords: boolean;
  titleRepeats: number;
}

export interface NamedColumns {
  text?: readonly string[] | undefined;
  id?: string | undefined;
  show?: readonly string[] | undefined;
  where?: readonly (readonly [column: string, value: string])[] | undefined;
  within?: readonly string[] | undefined;
  /** The column of each rule of `--prefer` that names one. */
  preferBy?: readonly string[] | undefined;
  embedded?: EmbeddedColumns | undefined;
}

/** The id and text columns, one by one. */
export const namedColumns = ({ id, text }: NamedColumns): string[] =>
  [id ?? [], text ?? []].flat().flatMap((item) => item.split(','));

/** Whether a cell is a name that the header is expected to have. */
export function knownNames(named: NamedColumns): (cell: string) => boolean {
  const known = new Set(['id', ...TEXT_NAMES, ...namedColumns(named)].map(plainName));
  return (cell) => known.has(plainName(cell));
}
