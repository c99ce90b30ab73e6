import { isRecord } from '../../support/values';
import { parseWait, type ServerClock } from '../headers/wait';

/** What an error body says of a limit, whichever of the common formats it is in. */
export interface BodySigns {
  /** It has the code or the message of a rate limit. */
  isThrottled: boolean;
  /** It speaks of a limit that no header shows. */
  isSecondary: boolean;
  /** It gives a cause that a short wait does not cure. */
  isFinal: boolean;
  /** The longest wait that it names, or 0. */
  waitMs: number;
}

// Keys and codes are matched in lower case, without separators.
/** Only these keys are opened: others may hold an echo of the request. */
const ENVELOPE_KEY = /^(?:errors?|details?|parameters|extensions|violations|meta(?:data)?)$/;
const CODE_KEY = /^(?:error|(?:error)?(?:code|type)|reason)$/;
const MESSAGE_KEY = /^(?:errors?|(?:error)?(?:message|description)|detail|msg|title)$/;
const QUOTA_KEY = /^(?:quotaid|quotalimit|policyname)$/;
const WAIT_KEY = /^retry(?:after|delay|in)(?:(ms|millis(?:econds)?)|s|secs?|seconds)?$/;

const THROTTLED_CODE =
  /^(?:api|user|request|graphql)?(?:throttl(?:ed|ing)|ratelimit(?:ed)?|toomanyrequests)(?:exceeded|reached|error|exception)?$|^(?:dai|month)ly(?:limit|quota)(?:exceeded|reached)$/;
const FINAL_CODE =
  /^insufficient(?:quota|credit|balance|funds)|^credit.*exhausted|(?:spend(?:ing)?|usage|hard)(?:limit|cap)(?:exceeded|reached)$|^(?:dai|month)ly(?:limit|quota)/;
const LONG_QUOTA = /per(?:day|month)|daily|monthly/;

const THROTTLED_TEXT =
  /^throttled\b|(?:^|made |sent |ing )too many requests|too many (?:api )?calls\b|(?:rate|request|call)[ -]limit (?:already |has been |was |is )?(?:exceeded|reached)|(?:exceeded|reached|hit) (?:the|your|its) (?:\w+ )?rate[ -]limit/i;
const SECONDARY_TEXT = /secondary rate|abuse detection/i;
const FINAL_TEXT =
  /^request too large|(?:insufficient|out of|no) credits?\b|(?:dai|month)ly (?:request|call) limit/i;
/** As in `try again in 2.5s` or `retry after 1 minute and 5 seconds`. */
const WAIT_TEXT =
  /(?:try again|retry|available) (?:in|after) ((?:\d+(?:\.\d+)? ?[a-zµ]+(?:,? (?:and )?)?){1,4})/i;
const INSTANT_TEXT =
  /(?:try again|retry) (?:at|after):? (\d{4}-\d\d-\d\d[t ][\d:.]*\d(?:z|[+-][\d:]+)?)/i;

const MAX_VALUES = 256;
const MAX_TEXT_LENGTH = 2048;

const bare = (text: string): string => text.toLowerCase().replace(/[^a-z]/g, '');

/** Reads a parsed body, or its text. `clock` is for a wait that is given as an instant. */
export function readBody(body: unknown, clock: ServerClock): BodySigns {
  const signs: BodySigns = { isThrottled: false, isSecondary: false, isFinal: false, waitMs: 0 };
  const noteWait = (ms = 0): void => void (signs.waitMs = Math.max(signs.waitMs, ms));

  // The list grows as envelopes are opened, so the outermost values are read first.
  const values: [key: string, value: unknown][] = [['error', body]];
  for (const [key, value] of values) {
    const room = MAX_VALUES - values.length;
    if (Array.isArray(value)) {
      for (const item of value.slice(0, room)) values.push([key, item]);
    } else if (isRecord(value) && ENVELOPE_KEY.test(key)) {
      for (const name of Object.keys(value).slice(0, room)) values.push([bare(name), value[name]]);
    } else if (typeof value === 'string' || typeof value === 'number') {
      const text = String(value).slice(0, MAX_TEXT_LENGTH);
      const wait = WAIT_KEY.exec(key);
      if (wait) noteWait(parseWait(text, wait[1] ? 1 : undefined, clock)?.ms);
      if (QUOTA_KEY.test(key)) signs.isFinal ||= LONG_QUOTA.test(bare(text));
      if (CODE_KEY.test(key)) {
        signs.isThrottled ||= THROTTLED_CODE.test(bare(text));
        signs.isFinal ||= FINAL_CODE.test(bare(text));
      }
      if (MESSAGE_KEY.test(key)) {
        signs.isSecondary ||= SECONDARY_TEXT.test(text);
        signs.isThrottled ||= signs.isSecondary || THROTTLED_TEXT.test(text);
        signs.isFinal ||= FINAL_TEXT.test(text);
        const span = WAIT_TEXT.exec(text)?.[1]?.replace(/,| and/g, '');
        noteWait(parseWait(INSTANT_TEXT.exec(text)?.[1] ?? span ?? '', undefined, clock)?.ms);
      }
    }
  }
  return signs;
}
