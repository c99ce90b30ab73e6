export { defaultErrorFor } from './error';
export { looksLikeGraphQL, mayBeRefusal } from './may-be-refusal';
export { readRefusal, type Refusal, type RefusalSource } from './read';
