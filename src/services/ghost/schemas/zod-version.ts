import { ConfigurationError } from 'paceline';
import { z } from 'zod';

/** The schemas are built as the entry point loads, so an older zod must be named before that. */
export function checkZodVersion(): void {
  if ('looseObject' in z) return;
  throw new ConfigurationError(
    'zod',
    'must be version 4 or later for paceline/ghost, and an older one is installed',
  );
}
