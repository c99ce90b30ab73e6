import { Fields } from '../../dto/fields';
import * as field from '../../dto/fields';
import type { HttpResponse } from '../../response/response';
import { exactAt } from '../../support/json';
import { isRecord } from '../../support/values';
import { JobStatus } from '../job';
import type { JobProtocol, JobStart, JobUpdate, PollResponse } from '../protocol';
import { readByHttpStatus, readFailedJob } from './location';
import { headerUrl, operationUrl, readStatus, textOf } from './read';

// With no operation to poll, the polled URL itself gives the result. These stand for it as the
// `resultUrl`, so that a job which is resumed is still read in the right way.
const AT_LOCATION = '#location';
const AT_RESOURCE = '#resource';

function readOperation(response: PollResponse): JobUpdate {
  const body = new Fields(response.data);
  const { kind, result, error, resourceLocation, resultUrl } = body.raw;
  const state = readStatus(body.get('status', field.string), error);
  const job = { id: textOf(exactAt(body.raw, 'id')), type: textOf(kind), ...state };
  if (job.status !== `${JobStatus.SUCCESS}`) return { ...job, nextUrl: operationUrl(response) };
  const fromStart = result === undefined || result === null ? response.resultUrl : undefined;
  return {
    ...job,
    result: result ?? body.raw,
    resultUrl:
      textOf(resourceLocation ?? resultUrl) ?? fromStart ?? headerUrl(response, 'location'),
  };
}

/** A resource that a PUT has made tells in its `provisioningState` whether it is ready. */
function readResource(response: HttpResponse): JobUpdate {
  const { data } = response;
  const { properties, provisioningState, error } = isRecord(data) ? data : ({} as never);
  const word = textOf((isRecord(properties) && properties.provisioningState) || provisioningState);
  if (!word) return readByHttpStatus(response);
  const state = readStatus(word, error);
  return state.status === `${JobStatus.SUCCESS}` ? { ...state, result: data } : state;
}

function startWithoutOperation(response: HttpResponse, method: string, url: string): JobStart {
  if (headerUrl(response, 'location')) return { resultUrl: AT_LOCATION };
  const update = method === 'PUT' ? readResource(response) : readByHttpStatus(response);
  const isOver = [`${JobStatus.SUCCESS}`, `${JobStatus.FAILED}`].includes(update.status);
  if (isOver) return { finished: update };
  return method === 'PUT' ? { statusUrl: url, resultUrl: AT_RESOURCE } : {};
}

/**
 * Azure's long-running operations. `Operation-Location` or `Azure-AsyncOperation` is polled for a
 * `{status}`. With `Location` alone, only the HTTP status counts. With no such header the first
 * reply is the result, unless it is a PUT's and its `provisioningState` is not final.
 */
export const operationLocationProtocol: JobProtocol = {
  statusUrl: (response) => operationUrl(response) ?? headerUrl(response, 'location'),

  readStart(response, { method, url }) {
    const operation = operationUrl(response);
    if (!operation) return startWithoutOperation(response, method, url);
    // What was deleted cannot be fetched.
    if (method === 'DELETE') return {};
    if (method === 'PUT') return { resultUrl: url };
    const location = headerUrl(response, 'location');
    if (location && location !== operation) return { resultUrl: location };
    return method === 'PATCH' ? { resultUrl: url } : {};
  },

  read(response) {
    if (response.resultUrl === AT_LOCATION) return readByHttpStatus(response);
    return response.resultUrl === AT_RESOURCE ? readResource(response) : readOperation(response);
  },

  readError: (error, start) =>
    start?.resultUrl === AT_LOCATION ? readFailedJob(error) : undefined,
};
