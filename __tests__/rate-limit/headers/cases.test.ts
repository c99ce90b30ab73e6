import { execFileSync } from 'node:child_process';
import { join } from 'node:path';
import { parseRateLimitHeaders } from '../../../src/rate-limit/headers';
import { bundled } from '../../helpers/script';
import { itInSoak } from '../../helpers/soak';
import { cases } from './cases.json';

test.each(cases)('$name', ({ headers, now, expect: expected }) => {
  expect(parseRateLimitHeaders(headers, Date.parse(now))).toStrictEqual(expected);
});

const ZONES: [string, number][] = [
  ['America/Los_Angeles', 480],
  ['Asia/Kathmandu', -345],
  ['Pacific/Kiritimati', -840],
];

// Jest's `process.env` is a copy, so only a new process can be in another zone.
itInSoak.each(ZONES)('every case holds in %s', (TZ, offsetMinutes) => {
  const output = execFileSync(process.execPath, [bundled(join(__dirname, 'parse-cases.ts'))], {
    env: { ...process.env, TZ },
    encoding: 'utf8',
  });
  expect(JSON.parse(output)).toEqual({
    offsetMinutes,
    results: cases.map((testCase) => testCase.expect),
    zoneless: { resetInMs: 30_000 },
  });
});
