import { ServerClock } from '../rate-limit/headers/wait';
import { readBody } from '../rate-limit/refusals/body';
import { isRecord } from '../support/values';

/** What an error's envelope may hold. An item with other fields is a record that has an error. */
const ENVELOPE_FIELD =
  /^(error.*|type|object|code|status(_?code)?|message|details?|request_?id|ok|success|done)$/i;
const SERVER_FAULT = /overloaded|unavailable|internal|(server|api)_?error/i;

/** A number is a count or a measurement, and no report of a failure. */
const isSet = (error: unknown): boolean =>
  error === true || (typeof error !== 'number' && Object.keys(error ?? '').length > 0);

/** Whether the item names an error, whatever else it holds. */
export function hasError(item: unknown): item is Record<string, unknown> {
  return isRecord(item) && (isSet(item.error) || isSet(item.errors));
}

/**
 * The part of an item that reports the failure of the stream itself, if any. A row of an export or
 * of a batch may have an `error` too, and is data.
 *
 * @param event - Its name, if the item is an event.
 */
export function streamErrorIn(item: unknown, event: string | undefined): unknown {
  if (event === 'error') return item;
  if (!isRecord(item)) return undefined;
  const { error, response, type } = item;
  if (event && isRecord(response) && response.status === 'failed' && hasError(response)) {
    return { error: response.error };
  }
  const isEnvelope = Object.keys(item).every((name) => ENVELOPE_FIELD.test(name));
  if (isEnvelope && (hasError(item) || (event && type === 'error'))) return item;
  // Some gateways add their error to an ordinary chunk.
  return event === 'message' && isRecord(error) && error.code && error.message ? item : undefined;
}

/** The status that the server would have sent with this error, had the stream not begun. */
export function impliedStatus(body: unknown): number | undefined {
  const holders = [body]
    .flat()
    .filter(isRecord)
    .flatMap((one) => [one.error, one])
    .filter(isRecord);
  const codes = holders
    .flatMap(({ status, code, statusCode, type }) => [status, code, statusCode, type])
    .filter((code) => typeof code !== 'object');
  const stated = codes.find((code) => /^[45]\d\d$/.test(String(code)));
  if (stated) return Number(stated);
  const { isThrottled, isFinal } = readBody(body, new ServerClock(undefined, 0));
  if (isThrottled || isFinal) return 429;
  return codes.some((code) => SERVER_FAULT.test(String(code))) ? 500 : undefined;
}
