import { mkdtempSync, realpathSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';

/** A new folder for each test, and the path of a store's file in it. */
export function useTempFolder() {
  const temp = { folder: '', path: '' };
  beforeEach(() => {
    temp.folder = realpathSync(mkdtempSync(join(tmpdir(), 'paceline-file-')));
    temp.path = join(temp.folder, 'budget.json');
  });
  afterEach(() => rmSync(temp.folder, { recursive: true, force: true }));
  return temp;
}
