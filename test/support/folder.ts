import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll } from 'vitest';

export interface Folder {
  path(name: string): string;
  /** Returns the file's path. */
  write(name: string, contents: string | Uint8Array): string;
}

/** A folder that goes when the file's tests are done. Call it at the top level. */
export function temporaryFolder(): Folder {
  const root = mkdtempSync(join(tmpdir(), 'twinsift-test-'));
  afterAll(() => rmSync(root, { recursive: true, force: true }));
  const path = (name: string) => join(root, name);
  return {
    path,
    write(name, contents) {
      writeFileSync(path(name), contents);
      return path(name);
    },
  };
}
