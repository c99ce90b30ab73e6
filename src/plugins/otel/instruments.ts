// Not `import { metrics }`, which an older version would answer with a syntax error.
import * as api from '@opentelemetry/api';
import type { Counter, Histogram, Meter, UpDownCounter } from '@opentelemetry/api';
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

/** What the HTTP conventions advise. */
const REQUEST_BUCKETS_S = [
  0.005, 0.01, 0.025, 0.05, 0.075, 0.1, 0.25, 0.5, 0.75, 1, 2.5, 5, 7.5, 10,
];
/** A rate limit can hold a call for minutes. */
const WAIT_BUCKETS_S = [...REQUEST_BUCKETS_S, 30, 60, 120, 300];

export interface Instruments {
  attemptDuration: Histogram;
  activeAttempts: UpDownCounter;
  callDuration: Histogram;
  callFailures: Counter;
  queueDuration: Histogram;
}

export function createInstruments(meter: Meter): Instruments {
  const seconds = (name: string, description: string, buckets: number[]): Histogram =>
    meter.createHistogram(name, {
      description,
      unit: 's',
      advice: { explicitBucketBoundaries: buckets },
    });
  return {
    attemptDuration: seconds(
      'http.client.request.duration',
      'Duration of HTTP client requests.',
      REQUEST_BUCKETS_S,
    ),
    activeAttempts: meter.createUpDownCounter('http.client.active_requests', {
      description: 'Number of active HTTP requests.',
      unit: '{request}',
    }),
    callDuration: seconds(
      'paceline.call.duration',
      'Duration of calls, with waits and retries.',
      WAIT_BUCKETS_S,
    ),
    callFailures: meter.createCounter('paceline.call.failures', {
      description: 'Calls that failed for good.',
      unit: '{call}',
    }),
    queueDuration: seconds(
      'paceline.queue.duration',
      'Time that attempts waited for the rate limit.',
      WAIT_BUCKETS_S,
    ),
  };
}
