import { toShapeError, toTyped, type Report } from '../dto/reading';
import { GraphQLRequestError, SdkError } from '../errors';
import { noteAcceptedWrite } from '../errors/accepted-write';
import type { ApiResponse, RequestInput } from '../http/request';
import { BoundedMap } from '../support/bounded-map';
import { takeText, wasRounded } from '../support/json';
import type { Call } from './call';
import type { CallSettings } from './call-settings';
import { explain } from './explain';

const MAX_TOPICS = 1000;
const ROUNDED =
  'has a whole number that was rounded. field.bigint or field.string reads it exactly';

type ReportSettings = Pick<CallSettings, 'logger'>;

/** What each service has warned of. */
const topicsTold = new WeakMap<ReportSettings, BoundedMap<string, true>>();

/** @param describe - Gives a fault's message, with its request and no credential. */
export function reporter(settings: ReportSettings, describe: (fault: SdkError) => string): Report {
  return (topic, path, message) => {
    const told = topicsTold.get(settings) ?? new BoundedMap<string, true>(MAX_TOPICS);
    if (told.has(topic)) return;
    topicsTold.set(settings, told.set(topic, true));
    settings.logger.warn?.(`Paceline: ${describe(toShapeError(path, message))}`);
  };
}

export const reporterOf = (call: Call, settings: ReportSettings): Report =>
  reporter(settings, (fault) => call.secrets.redact(explain(fault, call).message));

/** For a result that no field type will read. */
export function noteUntyped({ data }: ApiResponse, call: Call, settings: ReportSettings): void {
  takeText(data);
  if (wasRounded(data)) reporterOf(call, settings)(ROUNDED, 'body', ROUNDED);
}

/** Applies a call's `parse` and `schema`. */
export async function toResult<T>(
  result: ApiResponse,
  options: RequestInput<T>,
  report: Report,
): Promise<ApiResponse<T>> {
  try {
    return { ...result, data: await toTyped(result.data, 'response', options, report) };
  } catch (error) {
    const { response, request } = result;
    if (error instanceof SdkError) error.status ||= response.status;
    // `parse` sees only the body, so the error that it throws has no response yet.
    if (error instanceof GraphQLRequestError)
      Object.assign(error, { response, responseBody: response.data });
    noteAcceptedWrite(error, request.method, response, options);
    throw error;
  }
}
