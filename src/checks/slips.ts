/** What axios, fetch and other clients call our options. `*` stands for the name that was given. */
const OTHER_NAMES: Record<string, string> = {
  apiKey: 'key token accessToken',
  baseUrl: 'url prefixUrl endpoint host',
  defaultHeaders: 'headers header',
  maxResponseBytes: 'maxContentLength',
  query: 'params searchParams qs',
  body: 'data json',
  signal: 'abortSignal cancelToken',
  arrayFormat: 'paramsSerializer',
  maxRetries: 'retries',
  'retry.maxRetries': 'retries maxRetries',
  'rateLimit.requests': 'requestsPerMinute',
  rateLimit: 'rateLimiter',
  concurrency: 'maxConcurrent',
  intervalMs: 'polling pollInterval pollIntervalMs pollingInterval',
  headerName: 'header',
  'rateLimit.maxConcurrent': 'concurrency',
  'rateLimit.*': 'maxConcurrent store',
  'polling.intervalMs': 'pollInterval pollIntervalMs pollingInterval',
  beforeRequest: 'onRequest',
  afterResponse: 'onResponse afterRequest',
  variables: 'vars',
  operationName: 'operation',
  itemsAt: 'items itemsKey',
  item: 'parse',
  schema: 'parse',
  onSubmitted: 'onSubmit',
  'axios.*': 'adapter httpAgent httpsAgent params proxy withCredentials',
  'fetchOptions.*': 'credentials keepalive mode',
};

const plain = (name: string): string => name.toLowerCase().replace(/[_-]/g, '');

/** Whether the two differ by no more than a letter added, dropped, swapped or mistyped. */
function isNear(a: string, b: string): boolean {
  let at = 0;
  while (at < a.length && a[at] === b[at]) at++;
  const restMatches = (inA: number, inB: number): boolean =>
    a.slice(at + inA) === b.slice(at + inB);
  return (
    restMatches(1, 0) ||
    restMatches(0, 1) ||
    (a[at] === b[at + 1] && a[at + 1] === b[at] && restMatches(2, 2)) ||
    // In a short name, another letter makes another word: `appKey`, `host`.
    (a.length > 6 && restMatches(1, 1))
  );
}

/** The option that the unknown name `given` was probably meant to be, such as `retry.maxRetries`. */
export function meantOption(given: string, names: readonly string[]): string | undefined {
  const word = plain(given);
  for (const [meant, others] of Object.entries(OTHER_NAMES)) {
    const other = others.split(' ').find((name) => plain(name) === word);
    if (other && names.includes(meant.split('.')[0]!)) return meant.replace('*', other);
  }
  return names.find((name) => isNear(word, plain(name)) || `${word}ms` === plain(name));
}
