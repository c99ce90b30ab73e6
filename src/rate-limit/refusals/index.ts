export { defaultErrorFor } from './error';
export { looksLikeGraphQL } from './graphql';
export { mayBeRefusal, readRefusal, shouldRetry } from './read';
