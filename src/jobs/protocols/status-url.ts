import { Fields } from '../../dto/fields';
import * as field from '../../dto/fields';
import { exactAt, parseJson } from '../../support/json';
import { isRecord } from '../../support/values';
import type { JobProtocol } from '../protocol';
import { headerUrl, readStatus, textOf } from './read';

/** A result may come as a string of JSON, or be plain text that only looks like it. */
function decodeResult(result: unknown): unknown {
  if (typeof result !== 'string' || !/^\s*[[{"]/.test(result)) return result;
  try {
    return parseJson(result);
  } catch {
    return result;
  }
}

/**
 * The default: `status_url` in the body, and polls that give `{status, result, error}`, bare or as
 * the attributes of a JSON:API document.
 */
export const statusUrlProtocol: JobProtocol = {
  statusUrl: (response) =>
    (isRecord(response.data) ? textOf(response.data.status_url) : undefined) ??
    headerUrl(response, 'location'),

  read({ data }) {
    const body = new Fields(data);
    const resource = isRecord(body.raw.data) && !('status' in body.raw) ? body.at('data') : body;
    const job = isRecord(resource.raw.attributes) ? resource.at('attributes') : resource;
    return {
      id: textOf(exactAt(resource.raw, 'id') ?? exactAt(resource.raw, 'job_id')),
      type: textOf(job.raw.type),
      ...readStatus(job.get('status', field.string), job.raw.error),
      result: decodeResult(job.raw.result),
    };
  },
};
