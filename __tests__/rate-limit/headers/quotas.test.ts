// The values are invented and the expectations model-labelled.
import { parseRateLimitHeaders, readRateLimitHeaders } from '../../../src/rate-limit/headers';
import { cases } from './cases.json';
import { DATE, headersOf, NOW_MS } from './lines';

const read = (lines: string) => readRateLimitHeaders(headersOf(lines), NOW_MS);
const parse = (lines: string) => parseRateLimitHeaders(headersOf(lines), NOW_MS);
const quotasOf = (lines: string) => read(lines).quotas ?? [];
const namesOf = (lines: string) => quotasOf(lines).map(({ name }) => name);

/** Each quota as `remaining/limit unit`, then its window and its refill. */
const summarise = (lines: string) =>
  quotasOf(lines)
    .map(({ remaining = '?', limit = '?', unit, windowMs, refillPerSecond }) =>
      [
        `${remaining}/${limit} ${unit}`,
        windowMs && `${windowMs / 1000}s`,
        refillPerSecond && `+${refillPerSecond}`,
      ]
        .filter(Boolean)
        .join(' '),
    )
    .sort();

const suffixed = (suffix: string, remaining: number, limit: number) =>
  `x-ratelimit-limit-${suffix}: ${limit} | x-ratelimit-remaining-${suffix}: ${remaining}`;
const prefixed = (prefix: string, remaining: number, limit: number) =>
  `${prefix}-limit: ${limit} | ${prefix}-remaining: ${remaining}`;
const all = (...lines: string[]) => lines.join(' | ');

// prettier-ignore
const DIALECTS: [string, string, string[]][] = [
  ['units as suffixes', all(suffixed('requests', 5, 6), suffixed('tokens', 7, 8), suffixed('project-tokens', 8, 9), suffixed('input-images', 1, 2)), ['1/2 inputimages', '5/6 requests', '7/8 tokens', '8/9 tokens']],
  ['a total beside input and output', all(prefixed('a-ratelimit-input-tokens', 2, 9), prefixed('a-ratelimit-output-tokens', 3, 4), prefixed('a-ratelimit-tokens', 5, 13)), ['2/9 inputtokens', '3/4 outputtokens']],
  ['a total that repeats the input', all(prefixed('a-ratelimit-tokens', 2, 9), prefixed('a-ratelimit-input-tokens', 2, 9), prefixed('a-ratelimit-output-tokens', 2, 9)), ['2/9 inputtokens', '2/9 outputtokens']],
  ['a total over another period', all(suffixed('input-tokens', 2, 9), suffixed('output-tokens', 3, 4), suffixed('tokens-day', 5, 99)), ['2/9 inputtokens', '3/4 outputtokens', '5/99 tokens 86400s']],
  ['abbreviations', all(suffixed('rpm', 1, 2), suffixed('tpm', 3, 4), suffixed('tpd', 5, 6), suffixed('itpm', 7, 8)), ['1/2 requests 60s', '3/4 tokens 60s', '5/6 tokens 86400s', '7/8 inputtokens 60s']],
  ['singular and plural', 'x-ratelimit-token-limit: 9 | x-ratelimit-tokens-remaining: 4', ['4/9 tokens']],
  ['other units', all(suffixed('point', 1, 2), suffixed('weight-1m', 3, 4), suffixed('audio-seconds', 5, 6), suffixed('tokens-prompt', 7, 8)), ['1/2 points', '3/4 weight 60s', '5/6 audioseconds', '7/8 inputtokens']],
  ['calls in flight', prefixed('x-concurrent-requests', 1, 2), ['1/2 concurrency']],
  ['a renewal period', all(suffixed('requests', 5, 6), suffixed('tokens', 7, 8), 'x-ratelimit-renewalperiod-requests: 10 | x-ratelimit-renewalperiod-tokens: 60'), ['5/6 requests 10s', '7/8 tokens 60s']],
  ['-1 for unknown', all(suffixed('requests', 5, 6), suffixed('tokens', -1, -1), 'x-ratelimit-reset-tokens: 0'), ['5/6 requests']],
  ['secondly beside a stated interval', 'x-acme-ratelimit-max: 190 | x-acme-ratelimit-remaining: 142 | x-acme-ratelimit-interval-milliseconds: 10000 | x-acme-ratelimit-daily: 900 | x-acme-ratelimit-daily-remaining: 800 | x-acme-ratelimit-secondly: 19 | x-acme-ratelimit-secondly-remaining: 18', ['142/190 requests 10s', '800/900 requests 86400s']],
  ['secondly alone', prefixed('x-ratelimit-secondly', 1, 2), ['1/2 requests 1s']],
  ['a preview', all('beta-ratelimit-policy: "app";q=100;w=3600 | beta-ratelimit: "app";r=9;t=60', prefixed('x-ratelimit', 9, 100)), ['9/100 requests']],
  ['pairs of usage', 'x-ratelimit-limit: 200,2000 | x-ratelimit-usage: 61,740 | x-readratelimit-limit: 100,1000 | x-readratelimit-usage: 158,702', ['0/100 requests', '1260/2000 requests', '139/200 requests', '298/1000 requests']],
  ['use without a limit', 'x-mbx-used-weight-1m: 4310 | x-mbx-order-count-10s: 7', []],
  ['a rate in place of a limit', 'x-acme-ratelimit-limit: 0.0167', []],
  ['used of size', 'x-shop-api-call-limit: 33/40', ['7/40 requests']],
  ['stated units', 'ratelimit-policy: "a";q=1;qu="content-bytes", "b";q=2;qu="concurrent-requests", "c";q=3;qu="token", "d";q=4;qu="Widgets", "tokens";q=5;qu="requests", "output-tokens";q=6', ['?/1 contentbytes', '?/2 concurrency', '?/3 tokens', '?/4 widgets', '?/5 requests', '?/6 outputtokens']],
  ['a refill per interval', all(prefixed('x-ratelimit', 5, 70), 'x-ratelimit-fillrate: 10 | x-ratelimit-interval-seconds: 5'), ['5/70 requests +2']],
  ['a refill per second', 'x-ratelimit-burst-capacity: 20 | x-ratelimit-remaining: 19 | x-ratelimit-replenish-rate: 10', ['19/20 requests +10']],
  ['a refill per named period', all('x-ratelimit-refill-per-minute: 30', prefixed('x-ratelimit', 5, 70)), ['5/70 requests +0.5']],
  ['a refill and its own interval', all(prefixed('x-ratelimit', 5, 70), 'x-ratelimit-refill-amount: 3 | x-ratelimit-refill-interval-ms: 500'), ['5/70 requests +6']],
  ['the time of a refill', all(prefixed('x-ratelimit', 5, 70), 'x-ratelimit-next-refill: 30'), ['5/70 requests']],
];

test.each(DIALECTS)('%s', (_name, lines, expected) => {
  expect(summarise(lines)).toEqual(expected);
});

describe('names', () => {
  test('are unique, and do not depend on the order of the headers', () => {
    const samples = [
      ...DIALECTS.map(([, lines]) => headersOf(lines)),
      ...cases.map(({ headers }) => headers),
    ];
    for (const headers of samples) {
      const limits = (entries) =>
        (readRateLimitHeaders(Object.fromEntries(entries), NOW_MS).quotas ?? []).map(
          ({ name, limit }) => [name, limit] as const,
        );
      const forward = limits(Object.entries(headers));
      expect(new Map(forward).size).toBe(forward.length);
      expect(new Map(limits(Object.entries(headers).reverse()))).toEqual(new Map(forward));
    }
  });

  test('stay with a quota when the draft fields move to another', () => {
    const periods = all(suffixed('second', 4, 5), suffixed('minute', 30, 60));
    for (const tightest of [prefixed('ratelimit', 4, 5), prefixed('ratelimit', 30, 60)]) {
      expect(namesOf(all(tightest, periods)).sort()).toEqual(namesOf(periods).sort());
    }
  });

  test('stay with a policy whichever is reported on', () => {
    const nameOfHour = (limit: number) =>
      quotasOf(all(prefixed('ratelimit', 3, limit), 'ratelimit-policy: 10;w=1, 600;w=3600')).find(
        ({ limit }) => limit === 600,
      )!.name;
    expect(nameOfHour(10)).toBe(nameOfHour(600));
  });

  test('stay with a place in a list when an earlier one is unreadable', () => {
    expect(namesOf('x-ratelimit-limit: -1, 60')).toEqual([namesOf('x-ratelimit-limit: 9, 60')[1]]);
  });
});

describe('a response from a cache', () => {
  const lines = all(prefixed('x-ratelimit', 0, 60), 'x-ratelimit-reset: 30 | retry-after: 5');

  test('keeps its wait and loses its figures', () => {
    expect(read(`age: 600 | ${lines}`)).toStrictEqual({ retryAfterMs: 5000 });
  });

  test.each(['0', 'old', '-1'])('is not one of age %s', (age) => {
    expect(read(`age: ${age} | ${lines}`)).toStrictEqual(read(lines));
  });
});

describe('in the IETF fields', () => {
  const STRAYS = [
    'acme-max=5000',
    'max=1',
    'burst-limit=7',
    'used=99',
    'reset-ms=1',
    'period=9',
    'unit=tokens',
    'tokens',
    '5000',
    '*x.y=1',
    'c="a;q=1, b"',
    'pk=:YQ==:',
  ];
  // `@` marks each place for a parameter, and `#` each place for a member.
  const FIELDS = [
    'ratelimit-policy: "d"@;q=100@;w=60@, "e"@;q=900;w=3600 | ratelimit: "d"@;r=7@;t=5@',
    'ratelimit: limit=100@#, remaining=7@#, reset=5@ | ratelimit-policy: 100@;w=60@',
    'ratelimit-limit: 100@ | ratelimit-remaining: 7@ | ratelimit-reset: 5@ | ratelimit-policy: 100@;w=60',
  ];

  test.each(STRAYS)('%s changes nothing', (stray) => {
    for (const field of FIELDS) {
      const clean = read(field.replace(/[@#]/g, ''));
      expect(clean.tightest).toMatchObject({
        limit: 100,
        remaining: 7,
        resetInMs: 5000,
        windowMs: 60_000,
      });
      expect(read(field.replaceAll('@', `;${stray}`).replaceAll('#', ''))).toEqual(clean);
      if (stray === '5000') continue;
      expect(read(field.replaceAll('@', '').replaceAll('#', `, ${stray}`))).toEqual(clean);
    }
  });

  test('a key of another draft adds no policy', () => {
    expect(summarise('ratelimit-policy: 100;limit=5;window=60')).toEqual(['?/100 requests 60s']);
  });

  test.each([
    '"d";limit=5000;q=100;w=60',
    '"d" beta;q=100 or so;w=60 sliding',
    'beta, "d";q=100;w=60, beta',
    `"d"${';x=1'.repeat(80)};q=100;w=60`,
  ])('policy %# is 100 a minute', (policy) => {
    expect(summarise(`ratelimit-policy: ${policy} | ratelimit: "d";r=7`)).toEqual([
      '7/100 requests 60s',
    ]);
  });
});

test.each([
  'Tue Mar 03 2026 12:00:30 GMT+0000 (Coordinated Universal Time)',
  'Tue Mar 03 2026 04:00:30 GMT-0800 (PST)',
  'Tue Mar 03 2026 13:00:30 GMT+0100 (Amsterdam, Berlin; Mitteleuropäische Zeit)',
  'Tue Mar 03 2026 17:45:30 GMT+0545',
])('a reset of %s', (date) => {
  expect(read(`${DATE} | x-ratelimit-reset: ${date} | retry-after: ${date}`)).toMatchObject({
    tightest: { resetInMs: 30_000, resetSlackMs: 2000 },
    retryAfterMs: 30_000,
  });
});

test.each([
  ['retry-after-ms: 0 | retry-after: 1', 1000],
  ['retry-after-ms: 0 | retry-after: 0', 0],
  ['beta-retry-after: 9', undefined],
])('the wait in %s', (lines, retryAfterMs) => {
  expect(parse(lines)).toEqual({ retryAfterMs });
});

test('responses with the same names are each read afresh', () => {
  const resetOf = (date: string) =>
    parse(`date: 03 Mar 2026 ${date} GMT | x-ratelimit-reset: 2026-03-03T12:01:00Z`).resetInMs;
  expect([resetOf('12:00:00'), resetOf('12:00:10')]).toEqual([60_000, 50_000]);
});
