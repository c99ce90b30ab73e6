import type { HttpResponse } from '../../response/response';
import { urlFromHeader } from '../../http/url';
import { JobStatus } from '../job';
import type { JobUpdate } from '../protocol';

const SUCCEEDED = /^(success(ful)?|succeed(ed)?|fulfill?ed|completed?(successfully)?)$/;
/** These say only that it is over. An error beside them makes it a failure. */
const ENDED = /^(done|finished|ended|processed|partially(succeeded|completed?))$/;
const FAILED = /^(fail(ed|ure)?|error(ed)?|faulted|crashed)$/;
/** Failures whose word is itself the reason. */
const CUT_SHORT =
  /^(cancell?ed|expired|aborted|timed?out|rejected|declined|terminated|killed|stopped|revoked)$/;

/** `TIMED_OUT`, `timed-out` and `JOB_STATE_TIMED_OUT` are one word. */
function bareWord(word: string): string {
  return word
    .toLowerCase()
    .replace(/[\s_.-]/g, '')
    .replace(/^(job|task|operation)?(state|status)?/, '');
}

/** Our word for a server's final status. Any other stays as it is. */
export function toJobStatus(word: string): string {
  const bare = bareWord(word);
  if (SUCCEEDED.test(bare) || ENDED.test(bare)) return JobStatus.SUCCESS;
  return FAILED.test(bare) || CUT_SHORT.test(bare) ? JobStatus.FAILED : word;
}

/** A job's status and error, from the server's word and its error field. */
export function readStatus(word: string, error: unknown): Pick<JobUpdate, 'status' | 'error'> {
  const bare = bareWord(word);
  const hasError = typeof error === 'object' ? Object.keys(error ?? {}).length > 0 : Boolean(error);
  if (hasError && ENDED.test(bare)) return { status: JobStatus.FAILED, error };
  return { status: toJobStatus(word), error: error ?? (CUT_SHORT.test(bare) ? word : undefined) };
}

/** A URL from a header, which is relative to the request that brought it. */
export function headerUrl({ headers, url }: HttpResponse, name: string): string | undefined {
  const value = urlFromHeader(headers[name] ?? '');
  if (!value) return undefined;
  return URL.canParse(value, url) ? new URL(value, url).href : value;
}

export function operationUrl(response: HttpResponse): string | undefined {
  return headerUrl(response, 'operation-location') ?? headerUrl(response, 'azure-asyncoperation');
}

export function textOf(value: unknown): string | undefined {
  return ['string', 'number', 'bigint'].includes(typeof value) ? String(value) : undefined;
}
