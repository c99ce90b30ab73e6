export { parseRateLimitHeaders, type RateLimitInfo } from './parse';
export { readRateLimitHeaders } from './read';
export type { RateLimitPolicy, RateLimitReport } from './report';
export type { HeaderSource } from './source';
