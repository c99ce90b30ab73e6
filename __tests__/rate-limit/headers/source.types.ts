import type { IncomingHttpHeaders } from 'node:http';
import type { AxiosHeaders, AxiosResponse } from 'axios';
import { parseRateLimitHeaders } from '../../../src/rate-limit/headers';

declare const sources: [
  AxiosResponse['headers'],
  InstanceType<typeof AxiosHeaders>,
  Headers,
  IncomingHttpHeaders,
  null,
];
sources.forEach((headers) => parseRateLimitHeaders(headers));

// @ts-expect-error A raw header line is not a set of headers.
parseRateLimitHeaders('retry-after: 5');
