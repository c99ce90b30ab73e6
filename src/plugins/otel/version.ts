// Not `import { metrics }`, which an older version would answer with a syntax error.
import * as api from '@opentelemetry/api';
import { ConfigurationError } from '../../errors';

export const globalMetrics = (): api.MeterProvider => api.metrics;

/** Metrics joined the API in 1.3. */
export function checkApiVersion(): void {
  if ('metrics' in api) return;
  throw new ConfigurationError(
    '@opentelemetry/api',
    'must be version 1.3 or later for paceline/otel, and an older one is installed',
  );
}
