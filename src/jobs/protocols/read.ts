import type { HttpResponse } from '../../http/types';
import { JobStatus } from '../job';

const SUCCEEDED = /^(success|successful|succeeded|completed?)$/i;
const FAILED = /^(failed|failure|error|errored|cancell?ed)$/i;

/** Our word for a server's final status. Any other stays as it is. */
export function toJobStatus(word: string): string {
  if (SUCCEEDED.test(word)) return JobStatus.SUCCESS;
  return FAILED.test(word) ? JobStatus.FAILED : word;
}

/** A URL from a header, which is relative to the request that brought it. */
export function headerUrl({ headers, url }: HttpResponse, name: string): string | undefined {
  const value = headers[name];
  if (!value) return undefined;
  return URL.canParse(value, url) ? new URL(value, url).href : value;
}

export function textOf(value: unknown): string | undefined {
  return typeof value === 'string' || typeof value === 'number' ? String(value) : undefined;
}
