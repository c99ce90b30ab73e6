import {
  checkedElsewhere,
  finite,
  nonNegative,
  object,
  oneOf,
  rule,
  shape,
} from '../../checks/checks';
import { secondsUp } from './header-styles';
import { encodeReply, errorReply, type TestReply, type WireReply } from './reply';
import type { TestRequest } from './request';

/**
 * What goes wrong with one request.
 *
 * In place of the key check, the limiter and the handler: any reply, a redirect (302 by default),
 * `'html'` (a 200 web page), `'reset'` (of the socket), `'down'` (a refused connection) and `'hang'`
 * (no answer).
 *
 * In the limiter: `'stray-refusal'` (a 429 with the true figures, whatever room they show), the
 * same with a wait, and a wrong reset.
 *
 * After they ran: `'reset-after'`, `'cut-short'` (half the body, then the socket closes), `'stall'`
 * (half the body, then nothing) and `'malformed-json'`.
 */
export type TestFault =
  | TestReply
  | {
      /** The `Location`. */
      redirect: string;
      /** The status. Default 302. */
      status?: number | undefined;
    }
  | {
      /** A stray refusal whose `Retry-After` names this wait. */
      strayWaitMs: number;
    }
  | {
      /** How much too late the resets in its reply are; negative for too early. */
      resetErrorMs: number;
    }
  | 'stray-refusal'
  | 'down'
  | 'html'
  | 'reset'
  | 'hang'
  | 'reset-after'
  | 'cut-short'
  | 'stall'
  | 'malformed-json';

/** Faults for the next requests in turn, or a function of each request. `undefined` is no fault. */
export type TestFaultScript =
  readonly (TestFault | undefined)[] | ((request: TestRequest) => TestFault | undefined);

/** What a front does: send the reply, if any, and then end the visit in this way. */
export type Delivery =
  | { ending: 'complete' | 'cut' | 'stall'; reply: WireReply }
  | { ending: 'reset' | 'down' | 'hang'; reply?: undefined };

/** How the limiter departs from the truth about one request. */
export interface Lie {
  /** It neither judges nor counts the request, and answers this with its figures. */
  stray?: TestReply;
  resetErrorMs?: number;
}

/** How a fault changes the handling of a request. */
export interface Effect {
  /** Stands in for the key check, the limiter and the handler. */
  instead?: TestReply;
  lie?: Lie;
  /** Spoils the reply on its way out. */
  spoil?: (reply: WireReply) => Delivery;
}

const HTML_PAGE = '<!doctype html>\n<title>Maintenance</title>\n<h1>Back soon</h1>\n';

const STRAY_REFUSAL = errorReply(429, 'Too many requests');

const half = (bytes: Buffer): Buffer => bytes.subarray(0, bytes.length >> 1);

const stopHalfway =
  (ending: 'cut' | 'stall') =>
  ({ status, headers, bytes }: WireReply): Delivery => ({
    ending,
    reply: {
      status,
      // Even an empty body must leave the client waiting for more.
      headers: bytes.length > 0 ? headers : { ...headers, 'content-length': '1' },
      bytes: half(bytes),
    },
  });

function malformJson({ status, headers, bytes }: WireReply): Delivery {
  // No prefix of a JSON text is valid with an opening brace after it.
  const body = Buffer.concat([half(bytes), Buffer.from('{')]);
  const own = { 'content-type': 'application/json', 'content-length': body.length };
  return { ending: 'complete', reply: encodeReply({ status, headers: own, body }, headers) };
}

const EFFECTS: Record<Extract<TestFault, string>, Effect> = {
  html: { instead: { headers: { 'content-type': 'text/html; charset=utf-8' }, body: HTML_PAGE } },
  reset: { instead: {}, spoil: () => ({ ending: 'reset' }) },
  down: { instead: {}, spoil: () => ({ ending: 'down' }) },
  'stray-refusal': { lie: { stray: STRAY_REFUSAL } },
  hang: { instead: {}, spoil: () => ({ ending: 'hang' }) },
  'reset-after': { spoil: () => ({ ending: 'reset' }) },
  'cut-short': { spoil: stopHalfway('cut') },
  stall: { spoil: stopHalfway('stall') },
  'malformed-json': { spoil: malformJson },
};

const faultName = oneOf(...Object.keys(EFFECTS));
const redirectFault = shape({ redirect: checkedElsewhere, status: checkedElsewhere });
const strayFault = shape({ strayWaitMs: nonNegative }, { required: ['strayWaitMs'] });
const resetFault = shape({ resetErrorMs: finite }, { required: ['resetErrorMs'] });

/** Checks the `faults` option. Each fault is checked when it is queued or dealt. */
export const faultScript = rule(
  'an array or a function',
  (script) => Array.isArray(script) || typeof script === 'function',
);

/** Checks `fault` and says what it does. */
export function effectOf(fault: TestFault | undefined): Effect {
  if (fault === undefined) return {};
  if (typeof fault === 'string') {
    faultName(fault, 'fault');
    return EFFECTS[fault];
  }
  object(fault, 'reply');
  if ('strayWaitMs' in fault) {
    strayFault(fault, 'fault');
    const headers = { 'retry-after': secondsUp(fault.strayWaitMs) };
    return { lie: { stray: { ...STRAY_REFUSAL, headers } } };
  }
  if ('resetErrorMs' in fault) return { lie: resetFault(fault, 'fault') };
  if ('redirect' in fault) {
    redirectFault(fault, 'fault');
    return effectOf({ status: fault.status ?? 302, headers: { location: fault.redirect } });
  }
  // Encoded here only so that a bad reply fails where it was scripted.
  encodeReply(fault, {});
  return { instead: fault };
}

/** Deals out faults: queued ones first, then those of the function. */
export class Faults {
  readonly #queue: (TestFault | undefined)[] = [];
  readonly #choose?: (request: TestRequest) => TestFault | undefined;

  constructor(script: TestFaultScript = []) {
    if (typeof script === 'function') this.#choose = script;
    else this.add(script);
  }

  /** Queues `faults`, all or none. */
  add(faults: readonly (TestFault | undefined)[]): void {
    for (const fault of faults) effectOf(fault);
    for (const fault of faults) this.#queue.push(fault);
  }

  /** Takes the fault for `request`. */
  next(request: TestRequest): TestFault | undefined {
    return this.#queue.length > 0 ? this.#queue.shift() : this.#choose?.(request);
  }
}
