// What programs written for `@api-wrappers/api-core` import. The core never uses it.
import type { SdkError } from '../../errors';
import type { RetryOptions } from '../../http/request';

export * from './fetch-transport';
export * from './graphql';
export * from './header-rate-limit';
export * from './helpers';

/** @deprecated Use {@link SdkError}. */
export type ApiCoreError = SdkError;

/** @deprecated Use {@link RetryOptions}. */
export type RetryConfig = RetryOptions;

/** @deprecated Use {@link QueryValue}, which also takes a `Date` and a bigint. */
export type QueryPrimitive = string | number | boolean;
