/**
 * A rate-limit budget, or OAuth tokens, for the processes of one host, kept in a file.
 * @module paceline/file
 */
export { FileStore, type FileStoreOptions } from './file-store';
export { FileTokenStore } from './file-token-store';
