import * as is from '../../checks/checks';
import { ConfigurationError } from '../../errors';
import { ignore } from '../../support/values';
import type { Cost } from '../../http/request';
import { shortHash } from '../../support/hash';
import { checkCost, DEFAULT_BUCKET, type PacedRequest, type RateLimitOptions } from '../options';
import { REQUESTS, toUnit } from '../units';
import { RouteKeys } from './route-map';

const DEFAULT_BUCKETS: readonly string[] = [DEFAULT_BUCKET];

/** What a caller says of one call, which wins over the service's hooks. */
export interface DemandOptions {
  cost?: Cost | undefined;
  bucket?: string | readonly string[] | undefined;
  partition?: string | undefined;
  priority?: number | undefined;
  tenant?: string | undefined;
  maxWaitMs?: number | undefined;
}

/** What a call needs of the allowance. Each of its attempts makes a claim of it. */
export interface Demand {
  route: RouteKeys;
  cost: number;
  units: Record<string, number> | undefined;
  /** Configured buckets, the most specific first. */
  buckets: readonly string[];
  /** Ends the names of its budgets. It is hashed, as it may be a path or a key. */
  suffix: string;
  partition: string;
  priority: number;
  /** Empty if it has none. */
  tenant: string;
  /** The share of each limit and quota that it must leave for more urgent calls. */
  reserve: number | undefined;
  /** The call's own, which wins over the service's. */
  maxWaitMs: number | undefined;
  /** Where its secrets may be. */
  headers: PacedRequest['headers'];
  query: PacedRequest['query'];
}

/** A cost by unit, with each unit spelt one way. Amounts that are missing are left out. */
export function toUnits(cost: number | Readonly<Record<string, unknown>>): Record<string, number> {
  if (typeof cost === 'number') return { [REQUESTS]: cost };
  const known = Object.entries(cost).filter(([, amount]) => typeof amount === 'number');
  return Object.fromEntries(known.map(([name, amount]) => [toUnit(name), amount as number]));
}

/** A hook must answer at once. A promise is refused, and its rejection must not go unhandled. */
export function atOnce<T>(result: T, hook: string): T {
  if (!(result instanceof Promise)) return result;
  result.catch(ignore);
  throw new ConfigurationError(`rateLimit.${hook}`, 'must not be async');
}

function sortBuckets(named: string | readonly string[]): readonly string[] {
  if (named.length === 0) return DEFAULT_BUCKETS;
  const isDefault = (name: string): number => Number(name === DEFAULT_BUCKET);
  return [...new Set([named].flat())].sort((a, b) => isDefault(a) - isDefault(b));
}

/** @param ownKey - The credential that the call carries in place of the service's, if it does. */
export function toDemand(
  request: PacedRequest,
  options: DemandOptions,
  { bucketFor, costFor, partitionFor, priorityFor, tenantFor, reserve }: RateLimitOptions,
  ownKey?: string,
): Demand {
  const route = { method: request.method, path: request.path };
  const cost = options.cost ?? atOnce(costFor?.(request), 'costFor') ?? 1;
  const partition = options.partition ?? atOnce(partitionFor?.(request), 'partitionFor') ?? '';
  const priority = options.priority ?? atOnce(priorityFor?.(request), 'priorityFor') ?? 0;
  const tenant = options.tenant ?? atOnce(tenantFor?.(request), 'tenantFor') ?? '';
  if (priorityFor) is.finite(priority, 'The result of rateLimit.priorityFor');
  if (tenantFor && tenant !== '') is.text(tenant, 'The result of rateLimit.tenantFor');
  if (costFor) checkCost(cost, 'The result of rateLimit.costFor');
  if (partitionFor && partition !== '') is.text(partition, 'The result of rateLimit.partitionFor');
  const suffix = partition || ownKey ? `@${shortHash(JSON.stringify([partition, ownKey]))}` : '';
  const { model } = Object(request.body) as { model?: unknown };
  const demand: Demand = {
    route: new RouteKeys(route, suffix, !partition && typeof model === 'string' ? model : ''),
    cost: typeof cost === 'number' ? cost : 1,
    units: undefined,
    buckets: sortBuckets(options.bucket ?? atOnce(bucketFor?.(route), 'bucketFor') ?? []),
    suffix,
    partition,
    priority,
    tenant,
    reserve: reserve ? (priority > 0 ? 0 : reserve) : undefined,
    maxWaitMs: options.maxWaitMs,
    headers: request.headers,
    query: request.query,
  };
  if (typeof cost !== 'number') {
    const { [REQUESTS]: requests = 1, ...units } = toUnits(cost);
    Object.assign(demand, { cost: requests, units });
  }
  return demand;
}
