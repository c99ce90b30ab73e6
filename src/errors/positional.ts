import { isPlainObject } from '../support/values';
import { SdkError, type SdkErrorInit } from './sdk-error';

const INIT_FIELD =
  /^(code|status|retryable|retryAfterMs|requestId|attempts|statusUrl|cause|neverSent|response)$/;

/** Reads a last argument that is either our fields or, as api-core has it, the cause itself. */
export function initOrCause<Init extends SdkErrorInit>(last: unknown): Partial<Init> {
  if (last instanceof SdkError) return { ...last, cause: last } as unknown as Init;
  const names = isPlainObject(last) ? Object.keys(last) : undefined;
  const isInit = names && (names.length === 0 || names.some((name) => INIT_FIELD.test(name)));
  return (isInit ? last : { cause: last }) as Init;
}
