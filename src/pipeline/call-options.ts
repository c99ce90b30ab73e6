import * as is from '../checks/checks';
import { ARRAY_FORMATS } from '../http/query';
import type { RequestInput } from '../http/request';
import { checkCost } from '../rate-limit/options';
import { checkRetryOptions } from '../retry/policy';
import { tagOf } from '../support/values';

const METHOD = /^(GET|POST|PUT|PATCH|DELETE|HEAD|OPTIONS)$/i;

export const checkQuery = is.rule('an object of parameters', (query) => tagOf(query) === 'Object');

export const checkRequestOptions: is.ShapeCheck = is.shape<RequestInput>(
  {
    method: is.rule('an HTTP method', (method) => METHOD.test(String(method))),
    body: is.checkedElsewhere,
    headers: is.checkedElsewhere,
    query: checkQuery,
    arrayFormat: is.oneOf(...ARRAY_FORMATS),
    signal: is.or(is.abortSignal, null),
    timeoutMs: is.positiveBound,
    deadlineMs: is.positiveBound,
    retry: checkRetryOptions,
    responseType: is.oneOf(
      'auto',
      'json',
      'text',
      'arrayBuffer',
      'blob',
      'stream',
      'events',
      'lines',
    ),
    idleTimeoutMs: is.positiveBound,
    maxItemBytes: is.positiveCountBound,
    endMarker: is.text,
    keepErrorItems: is.flag,
    idempotencyKey: is.or(is.text, true),
    idempotent: is.flag,
    onlyReads: is.checkedElsewhere,
    priority: is.finite,
    tenant: is.text,
    maxWaitMs: is.bound,
    cost: checkCost,
    partition: is.text,
    bucket: (bucket, option) =>
      (Array.isArray(bucket) ? is.listOf(is.text) : is.text)(bucket, option),
    throttle: is.flag,
    schema: is.schema,
    parse: is.fieldType,
    tags: is.listOf(is.text),
    cacheKey: is.text,
    cache: is.flag,
    onUploadProgress: is.callable,
    onDownloadProgress: is.callable,
    fetchOptions: is.object,
  },
  {
    open: true,
    newer: [
      'arrayFormat',
      'endMarker',
      'idleTimeoutMs',
      'keepErrorItems',
      'maxItemBytes',
      'maxWaitMs',
      'partition',
      'tenant',
    ],
  },
);
