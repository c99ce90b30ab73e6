import { errorFromResponse, SdkError } from '../errors';
import type { ApiResponse } from '../http/request';
import { impliedStatus } from '../items/error-items';
import { withItems } from '../items/read-items';
import { backoffMs, isRefusal, jitteredBackoff } from '../retry/policy';
import type { Pacing } from '../retry/retry-loop';
import type { Call } from './call';
import type { CallSettings } from './call-settings';
import { explain } from './explain';
import { toFailure, type ErrorSeams } from './failure';
import { reporterOf } from './result';

/** The request was settled as a success when its headers came, so the gate must be told anew. */
function pauseAfter(error: SdkError, call: Call, { gate, monitor }: Pacing): void {
  const { policy } = call.retries;
  const fullMs = backoffMs(policy, 1);
  monitor.counters.refusals++;
  gate.pause(
    call.demand,
    error.retryAfterMs
      ? { pauseMs: error.retryAfterMs }
      : { pauseMs: jitteredBackoff(policy, fullMs, true), backoffMs: fullMs },
  );
}

/** For `events` and `lines`, whose items and failures come after the call has returned. */
export function toItems(
  result: ApiResponse,
  call: Call,
  settings: Pick<CallSettings, 'json' | 'logger'>,
  pacing: Pacing,
  seams: ErrorSeams,
): ApiResponse {
  return withItems(result, {
    options: call.options,
    parseJson: settings.json.parse,
    report: reporterOf(call, settings),
    lifetime: pacing.lifetime,
    errorFor(data) {
      const status = impliedStatus(data) ?? result.response.status;
      const response = { ...result.response, status, statusText: '', ok: false, data };
      const error = seams.errorFor(response) ?? errorFromResponse(response);
      if (isRefusal(error)) pauseAfter(error, call, pacing);
      return toFailure(error, call, seams.mapError);
    },
    toFailure(error) {
      pacing.monitor.counters.failures++;
      return error instanceof SdkError ? call.secrets.redact(explain(error, call)) : error;
    },
  });
}
