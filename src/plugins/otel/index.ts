/**
 * Spans and metrics for calls, attempts and time queued, and gauges of the gate. It needs `@opentelemetry/api`.
 * @module paceline/otel
 */
export { createOtelPlugin } from './plugin';
export type { OtelPluginOptions } from './reporter';
