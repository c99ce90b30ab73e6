import { readFileSync } from 'node:fs';
import { readFile } from 'node:fs/promises';
import { resolve } from 'node:path';
import * as is from '../../../checks/checks';
import { SdkError } from '../../../errors';
import { isRecord } from '../../../support/values';
import type { TokenStore } from '../token-store';
import type { FileStoreOptions } from './file-store';
import { unlessMissing, updateFile } from './locked-file';

const FORMAT_VERSION = 1;
/** Past this no grant is added. One that is there can always be saved. */
const MAX_FILE_LENGTH = 1024 * 1024;

const checkOptions = /* @__PURE__ */ is.shape<FileStoreOptions>(
  { path: is.text },
  { required: ['path'] },
);

function unusable(path: string, problem: string): SdkError {
  return new SdkError(`${path} ${problem}`, { code: 'INVALID_STATE' });
}

/** A file that cannot be read is never replaced, as it may hold the only copy of a grant. */
function parseGrants(path: string, text = ''): Map<string, string> {
  if (text.trim() === '') return new Map();
  try {
    const { version, grants } = JSON.parse(text) as Record<string, unknown>;
    if (version === FORMAT_VERSION && isRecord(grants))
      return new Map(Object.entries(grants as Record<string, string>));
  } catch {
    // The parser's message would quote the file.
  }
  throw unusable(path, 'is damaged, from a newer release, or not a file of tokens');
}

/**
 * OAuth tokens for the processes of one host, in a file that only its owner can read.
 *
 * @example
 * ```ts
 * createOAuthPlugin({ ...client, refreshToken, store: new FileTokenStore({ path: 'tokens.json' }) });
 * ```
 */
export class FileTokenStore implements TokenStore {
  readonly #path: string;

  constructor(options: FileStoreOptions) {
    checkOptions(options, '');
    this.#path = resolve(options.path);
  }

  /** Called by the plugins that share the store. */
  async read(key: string): Promise<string | undefined> {
    const text = await readFile(this.#path, 'utf8').catch((error: NodeJS.ErrnoException) => {
      if (error.code === 'ENOENT') return undefined;
      throw error;
    });
    return parseGrants(this.#path, text).get(key);
  }

  /** Called by the plugins that share the store. */
  replace(key: string, expected: string | undefined, next: string): Promise<boolean> {
    return updateFile(this.#path, (path) => {
      const before = unlessMissing(() => readFileSync(path, 'utf8')) ?? '';
      const grants = parseGrants(path, before);
      if (grants.get(key) !== expected) return { result: false };
      if (expected === undefined && before.length > MAX_FILE_LENGTH)
        throw unusable(path, `is full, with ${grants.size} grants. Spread them over several files`);
      const contents = {
        version: FORMAT_VERSION,
        grants: Object.fromEntries(grants.set(key, next)),
      };
      return { result: true, text: `${JSON.stringify(contents, null, 2)}\n`, durable: true };
    });
  }
}
