/**
 * An axios adapter that sends with undici, for less CPU per request.
 * @module paceline/undici
 */
export { createUndiciAdapter, type UndiciAdapterOptions } from './adapter';
