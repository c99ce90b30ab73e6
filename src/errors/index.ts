export { isAcceptedWrite, type AcceptedWriteError } from './accepted-write';
export * from './api-errors';
export { errorFromResponse } from './from-response';
export * from './guards';
export { defineErrorKind, markAs, type ErrorClass } from './kinds';
export {
  ConfigurationError,
  DisposedError,
  InvalidStateError,
  PluginError,
  QueueFullError,
  StoreUnavailableError,
} from './local-errors';
export * from './result-errors';
export * from './sdk-error';
export * from './transport-errors';
