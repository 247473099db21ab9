// The names of columns: those that the user gives, and those that need not be given.

/** The columns that are taken for the text without being named, best first. */
export const TEXT_NAMES = ['text', 'body', 'content', 'job_summary', 'description'];

/** Names that agree in this form are the same column. */
export function plainName(name: string): string {
  return name.trim().normalize('NFKC').toLowerCase();
}

export interface NamedColumns {
  text?: readonly string[] | undefined;
  id?: string | undefined;
  show?: readonly string[] | undefined;
  where?: readonly (readonly [column: string, value: string])[] | undefined;
}

/** The id and text columns, one by one. */
export const namedColumns = ({ id, text }: NamedColumns): string[] =>
  [id ?? [], text ?? []].flat().flatMap((item) => item.split(','));

/** Whether a cell is a name that the header is expected to have. */
export function knownNames(named: NamedColumns): (cell: string) => boolean {
  const known = new Set(['id', ...TEXT_NAMES, ...namedColumns(named)].map(plainName));
  return (cell) => known.has(plainName(cell));
}
