import * as undici from 'undici';
import { ConfigurationError } from '../../errors';

/** undici exports no version, so we look for a name that came with 7, as its new handlers did. */
export function checkUndiciVersion(): void {
  if ('cacheStores' in undici) return;
  throw new ConfigurationError(
    'undici',
    'must be version 7 or later for paceline/undici, and an older one is installed',
  );
}
