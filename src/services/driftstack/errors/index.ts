export { TransportError } from 'paceline';
export * from './access';
export * from './account';
export { DriftstackApiError, DriftstackError, GatewayError } from './driftstack-error';
export * from './limits';
// Driftstack's SDK and its published reference each have a name for this class.
export { QuotaExceededError as TierLimitError } from './limits';
export * from './request';
export * from './session';
