// What programs written for `@api-wrappers/api-core` import. The core never uses it.
import type { SdkError } from '../../errors';

export * from './fetch-transport';
export * from './graphql';
export * from './header-rate-limit';
export * from './helpers';

/** Any error that Paceline throws, under its api-core name. */
export type ApiCoreError = SdkError;
