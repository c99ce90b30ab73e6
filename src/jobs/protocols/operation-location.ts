import { field, Fields } from '../../dto/fields';
import { JobStatus } from '../job';
import type { JobProtocol } from '../protocol';
import { headerUrl, textOf, toJobStatus } from './read';

/**
 * `Operation-Location`. Polls give `{status}`, and in the end `resourceLocation` (or a `Location`
 * header) for the result, or the `result` itself.
 */
export const operationLocationProtocol: JobProtocol = {
  statusUrl: (response) => headerUrl(response, 'operation-location'),

  read(response) {
    const body = new Fields(response.data);
    const { id, kind, result, error, resourceLocation, resultUrl } = body.raw;
    const status = toJobStatus(body.get('status', field.string));
    const job = { id: textOf(id), type: textOf(kind), status, error };
    if (status !== `${JobStatus.SUCCESS}`) return job;
    return {
      ...job,
      result: result ?? body.raw,
      resultUrl: textOf(resourceLocation ?? resultUrl) ?? headerUrl(response, 'location'),
    };
  },
};
