import { DisposedError, SdkError, StoreUnavailableError } from '../errors';
import { isAcceptedWrite, markAccepted, noteAcceptedWrite } from '../errors/accepted-write';
import type { HttpResponse } from '../response/response';
import type { Call } from './call';
import { explain, type Explainable } from './explain';

/** The methods by which a subclass chooses its errors. */
export interface ErrorSeams {
  readonly errorFor: (response: HttpResponse) => SdkError | undefined;
  readonly mapError: (error: SdkError) => SdkError;
}

/** Disposal and a store's outage end many waits with one error, but each call marks its own. */
export function ownCopy(error: SdkError): SdkError {
  if (error instanceof DisposedError) return new DisposedError();
  return error instanceof StoreUnavailableError ? new StoreUnavailableError(error.cause) : error;
}

/** Gives the error that a call ends with its last touches. */
export function toFailure(
  thrown: unknown,
  call: Explainable & Pick<Call, 'options'>,
  mapError: ErrorSeams['mapError'],
): unknown {
  if (!(thrown instanceof SdkError)) return call.secrets.redact(thrown);
  const own = ownCopy(thrown);
  own.attempts ||= call.retries.attempts;
  // The body broke off, or was too large to keep.
  if (!isAcceptedWrite(own)) {
    const response = { status: own.status, data: undefined };
    noteAcceptedWrite(own, call.request.method, response, call.options);
  }
  const mapped = mapError(own);
  if (mapped instanceof SdkError) explain(mapped, call);
  if (isAcceptedWrite(own) && mapped) markAccepted(mapped, own.responseBody);
  return call.secrets.redact(mapped);
}
