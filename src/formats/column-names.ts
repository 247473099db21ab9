/** The columns that are taken for the text without being named, best first. */
export const TEXT_NAMES = ['text', 'body', 'content', 'job_summary', 'description'];

/** Names that agree in this form are the same column. */
export function plainName(name: string): string {
  return name.trim().normalize('NFKC').toLowerCase();
}
