import { Fields } from '../../dto/fields';
import { field } from '../../dto/field-types';
import { isRecord } from '../../support/values';
import { JobStatus } from '../job';
import type { JobProtocol, JobUpdate } from '../protocol';
import { headerUrl, textOf } from './read';

function readOperation(data: unknown): JobUpdate {
  const body = new Fields(data);
  const { name, response, error } = body.raw;
  const ending = error === undefined || error === null ? JobStatus.SUCCESS : JobStatus.FAILED;
  const status = body.optional('done', field.boolean) ? ending : JobStatus.PENDING;
  return { id: textOf(name), status, result: response, error };
}

/**
 * `{name, done, response | error}`. It is polled at `Location`, or else at `name`, unless the first
 * reply is done already.
 */
export const doneProtocol: JobProtocol = {
  statusUrl: (response) =>
    headerUrl(response, 'location') ??
    (isRecord(response.data) ? textOf(response.data.name) : undefined),

  readStart: ({ data }) =>
    isRecord(data) && data.done === true ? { finished: readOperation(data) } : {},

  read: ({ data }) => readOperation(data),
};
