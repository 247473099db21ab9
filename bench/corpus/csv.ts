import type { Post } from './post.js';

const COLUMNS: (keyof Post)[] = ['Id', 'OwnerUserId', 'CreationDate', 'ClosedDate', 'Score', 'Title', 'Body'];

function field(value: string | number): string {
  const text = String(value);
  return /[",\r\n]/.test(text) ? `"${text.replaceAll('"', '""')}"` : text;
}

export const CSV_HEADER = COLUMNS.join(',') + '\n';

export function csvRow(post: Post): string {
  return COLUMNS.map((column) => field(post[column])).join(',') + '\n';
}
