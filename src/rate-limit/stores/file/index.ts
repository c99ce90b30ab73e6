/**
 * One rate-limit budget for the processes of one host, kept in a file.
 * @module paceline/file
 */
export { FileStore, type FileStoreOptions } from './file-store';
