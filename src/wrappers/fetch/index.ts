/**
 * A `fetch` that passes the gate, for the SDKs and clients that take one. It does not load axios.
 * @module fetch
 */
export { describePacing } from '../../events/describe/describe-pacing';
export type * from '../../events/describe/description';
export type { DisposeOptions } from '../../retry/lifetime';
export type { Telemetry, TraceAttempt, TracedAttempt, TracedCall } from '../../events/telemetry';
export type { PacedCallOptions, PacingControls, PacingOptions } from '../options';
export type { PacingState } from '../state';
export { createPacedFetch, type PacedFetch, type PacedFetchOptions } from './paced-fetch';
