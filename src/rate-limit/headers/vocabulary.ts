import { parseDuration, PERIODS } from './duration';

const words = (list: string): ReadonlySet<string> => new Set(list.trim().split(/\s+/));

/** Runs of words that mean something else together than apart, and what stands in for them. */
const PHRASES: readonly (readonly [RegExp, string])[] = [
  [/(?:\brate-limit|ratelimit)(?:ing|er|s\b)?/g, '-ratelimit-'],
  [/^x-ms-/, 'x-'],
  [/\b(?:api|access|auth|oauth|per)-token\b/, 'credential'],
  [/\btoken-bucket\b/, 'bucket'],
  [/\bbucket-size\b/, 'capacity'],
  [/\bbucket-level\b/, 'limit-used'],
  [/\b(?:window-size|renewal-?period)\b/, 'window'],
  [/\bitp(?=[mhd]\b)/, 'input-tp'],
  [/\botp(?=[mhd]\b)/, 'output-tp'],
  [/\btpm\b/, 'tokens-minute'],
  [/\btph\b/, 'tokens-hour'],
  [/\btpd\b/, 'tokens-day'],
];

/** Say that a header is about rate limiting, whatever else its name holds. */
export const RATE_LIMIT = words('ratelimit throttle throttling');

export const RESET = words('reset resets expiry expires expiration renews');
export const REMAINING = words('remaining remain remains left available');
export const USED = words('used usage consumed observed');
export const LIMIT = words('limit limits allowed allotted allowance capacity');
export const WINDOW = words('window interval period duration');
export const POLICY = words('policy policies');
export const REFILL = words('refill fill fillrate replenish');

/** Give a header its role only when no clearer word does. */
export const VAGUE_USED = words('count current hits made state');
export const VAGUE_LIMIT = words('max maximum total cap');

/** End the name of a header that gives the bucket, most authoritative first. */
export const BUCKET = ['bucket', 'resource', 'group'];

export const REQUESTS = words('request requests req reqs call calls queries qps qpm rps rpm rpd');

/** What a quota may count instead of requests: each unit, then its other spellings. */
export const UNITS: readonly (readonly string[])[] = `
  concurrency concurrent inflight flight parallel connections, tokens token, points point,
  credits credit, characters character chars char, words, images, bytes byte, kb, mb, gb, weight,
  complexity, cost costs, units unit compute, audio, cpu, spend, budget, errors error,
  bytes size bandwidth egress ingress
`
  .split(',')
  .map((spellings) => [...words(spellings)]);

export const OTHER_UNITS: ReadonlySet<string> = new Set(UNITS.flat());

/** Subjects of limits that are not rate limits, unless the name says that they are. */
export const OTHER_SUBJECTS = words(`
  page pages paging pagination offset cursor result results item items record records row rows list
  upload download file files storage disk memory size length body payload content range depth batch
  cache session cookie password login trial timeout retry retries redirect redirects forwards age
  duration
`);

/** Mark a value that is a flag, a share or the charge for one call, not a figure of a quota. */
export const NOT_A_FIGURE = words(`
  ed exceeded reached near over percent percentage pct ratio utilization reason type requested last
  start bit frame
`);

/** May appear in only some of the names of one quota. */
export const OPTIONAL = words('quota burst api');

/** Words that are ignored when deciding whether two headers describe one quota. */
export const FILLER = words(`
  per this in at after until to by on of for time timestamp ts date epoch unix utc next rate info
  bucket counter amount
`);

/** Owners of quotas that are often joined to the next word, as in `appminlimit`. */
const OWNERS = words('app user client');

const JOINABLE = [OWNERS, REQUESTS, OTHER_UNITS, LIMIT, REMAINING, RESET, FILLER, PERIODS.keys()]
  .flatMap((list) => [...list])
  .concat('retry', 'input', 'output')
  .sort((a, b) => b.length - a.length);
const JOINABLE_WORD = new RegExp(JOINABLE.join('|'), 'gy');
const ROLE_SUFFIX = /^(.{2,})(limit|remaining|reset|quota)$/;

/** The words of a lower-case name. `rate-limit` and spans such as `15-min` count as one. */
export function splitWords(name: string): string[] {
  const pieces = PHRASES.reduce(
    (text, [phrase, meaning]) => text.replace(phrase, meaning),
    name.replace(/[^a-z0-9]/g, '-'),
  )
    .split('-')
    .filter(Boolean)
    .flatMap(splitCompound);

  const words: string[] = [];
  for (const piece of pieces) {
    const last = words.at(-1) ?? '';
    const isSpan = /^\d+$/.test(last) && parseDuration(last + piece) !== undefined;
    if (isSpan) words[words.length - 1] = last + piece;
    else words.push(piece);
  }
  return words;
}

/** Takes apart words that were written as one, such as `daylimit` and `resettime`. */
function splitCompound(word: string): string[] {
  if (word === 'ratelimit') return [word];
  const known = word.match(JOINABLE_WORD);
  if (known?.join('') === word) return known;
  const [, head, role] = ROLE_SUFFIX.exec(word) ?? [];
  return head && role ? [...splitCompound(head), role] : [word];
}
