/**
 * Spans and metrics for calls, attempts and time queued. It needs `@opentelemetry/api`.
 * @module paceline/otel
 */
export { createOtelPlugin, type OtelPluginOptions } from './plugin';
