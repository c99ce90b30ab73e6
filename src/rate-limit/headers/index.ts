export { parseRateLimitHeaders, type HeaderSource, type RateLimitInfo } from './parse';
export { readRateLimitHeaders } from './read';
export type { RateLimitPolicy, RateLimitReport } from './report';
