export type { ApiKey, AuthOptions, CredentialOptions } from './credential';
export type * from './events';
export type * from './plugin';
export * from './settings-plugins';
