export { defaultErrorFor } from './error';
export { looksLikeGraphQL, mayBeRefusal } from './may-be-refusal';
export { readRefusal, shouldRetry, type Refusal, type RefusalSource } from './read';
