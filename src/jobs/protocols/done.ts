import { field, Fields } from '../../dto/fields';
import { isRecord } from '../../support/values';
import { JobStatus } from '../job';
import type { JobProtocol } from '../protocol';
import { headerUrl, textOf } from './read';

/** `{name, done, response | error}`. It is polled at `Location`, or else at `name`. */
export const doneProtocol: JobProtocol = {
  statusUrl: (response) =>
    headerUrl(response, 'location') ??
    (isRecord(response.data) ? textOf(response.data.name) : undefined),

  read({ data }) {
    const body = new Fields(data);
    const { name, response, error } = body.raw;
    const ending = error === undefined || error === null ? JobStatus.SUCCESS : JobStatus.FAILED;
    const status = body.optional('done', field.boolean) ? ending : JobStatus.PENDING;
    return { id: textOf(name), status, result: response, error };
  },
};
