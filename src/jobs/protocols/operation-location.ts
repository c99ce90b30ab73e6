import { Fields } from '../../dto/fields';
import * as field from '../../dto/fields';
import type { HttpResponse } from '../../response/response';
import { JobStatus } from '../job';
import type { JobProtocol } from '../protocol';
import { headerUrl, readStatus, textOf } from './read';

function operationUrl(response: HttpResponse): string | undefined {
  return headerUrl(response, 'operation-location') ?? headerUrl(response, 'azure-asyncoperation');
}

/**
 * `Operation-Location` or `Azure-AsyncOperation`. Polls give `{status}`, and in the end the `result`
 * or its URL in `resourceLocation`. Failing those it is at the URL of a PUT, or at the first reply's
 * `Location`, or at the last one's.
 */
export const operationLocationProtocol: JobProtocol = {
  statusUrl: operationUrl,

  readStart(response, { method, url }) {
    if (method === 'PUT') return { resultUrl: url };
    const location = headerUrl(response, 'location');
    // What was deleted cannot be fetched.
    return method === 'DELETE' || location === operationUrl(response)
      ? {}
      : { resultUrl: location };
  },

  read(response) {
    const body = new Fields(response.data);
    const { id, kind, result, error, resourceLocation, resultUrl } = body.raw;
    const state = readStatus(body.get('status', field.string), error);
    const job = { id: textOf(id), type: textOf(kind), ...state };
    if (job.status !== `${JobStatus.SUCCESS}`) return job;
    const fromStart = result === undefined || result === null ? response.resultUrl : undefined;
    return {
      ...job,
      result: result ?? body.raw,
      resultUrl:
        textOf(resourceLocation ?? resultUrl) ?? fromStart ?? headerUrl(response, 'location'),
    };
  },
};
