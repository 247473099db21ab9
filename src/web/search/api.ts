// The service, as its page calls it.

import type { Passage } from '../../text/passage.js';

export interface Found {
  id: string;
  similarity: number;
  record: { columns: Record<string, string | null>; passages: Passage[] };
}

export class Refused extends Error {
  constructor(
    readonly status: number,
    reason: string,
  ) {
    super(reason.charAt(0).toUpperCase() + reason.slice(1));
  }
}

/** Only in memory, so that it goes with the tab. */
let token = '';

export function useToken(given: string): void {
  token = given;
}

export async function call<Result>(path: string, body?: object): Promise<Result> {
  const response = await fetch(path, {
    method: body ? 'POST' : 'GET',
    headers: { 'content-type': 'application/json', ...(token && { authorization: `Bearer ${token}` }) },
    body: JSON.stringify(body),
  }).catch(() => {
    throw new Error('The service does not answer. Check that it is running.');
  });
  const result = (await response.json().catch(() => ({}))) as Result & { error?: string };
  if (!response.ok) throw new Refused(response.status, result.error ?? `the answer was ${response.status}.`);
  return result;
}
