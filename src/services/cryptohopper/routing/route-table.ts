import {
  check,
  ConfigurationError,
  isRecord,
  type Check,
  type Route as OutgoingRequest,
} from 'paceline';
import { Bucket } from '../enums';
import { DEFAULT_ROUTES, type Operation } from './default-routes';
import { checkRouteLine, Route, type RouteDefinition, type RouteLine } from './route';

/** The routes to use in place of the default ones. */
export type RouteOverrides = Partial<Record<Operation, RouteLine | RouteDefinition | undefined>>;

const OPERATIONS = Object.keys(DEFAULT_ROUTES) as Operation[];
const TRADES: readonly Operation[] = ['hoppers.buy', 'hoppers.sell', 'hoppers.panic'];
const BACKTESTS = OPERATIONS.filter((operation) => operation.startsWith('backtest.'));

const checkDefinition = check.shape<RouteDefinition>(
  { route: checkRouteLine, mapParams: check.callable, resultAt: check.text },
  { required: ['route'] },
);

export const checkRouteOverrides: Check = (routes, option) => {
  check.object(routes, option);
  for (const [operation, given] of Object.entries(routes as Record<string, unknown>)) {
    const name = `${option}.${operation}`;
    if (!Object.hasOwn(DEFAULT_ROUTES, operation)) {
      throw new ConfigurationError(name, 'is not an operation; use a key of DEFAULT_ROUTES');
    }
    if (given === undefined) continue;
    (isRecord(given) ? checkDefinition : checkRouteLine)(given, name);
    if (operation === 'backtest.get' && new Route(given as RouteLine).method !== 'GET') {
      throw new ConfigurationError(name, 'must be a GET, because it is polled');
    }
  }
};

/** Goes by the default route, because a replacement may well trade with a GET. */
export function isWrite(operation: Operation): boolean {
  return !DEFAULT_ROUTES[operation].startsWith('GET ');
}

/** One service's routes. An operation keeps its bucket whichever route it takes. */
export class RouteTable {
  readonly #overrides: RouteOverrides;
  readonly #trades: readonly Route[];
  readonly #backtests: readonly Route[];

  constructor(overrides?: RouteOverrides) {
    this.#overrides = { ...overrides };
    this.#trades = TRADES.map((operation) => this.get(operation));
    this.#backtests = BACKTESTS.map((operation) => this.get(operation));
  }

  get(operation: Operation): Route {
    return new Route(this.#overrides[operation] ?? DEFAULT_ROUTES[operation]);
  }

  /** By the request and not the operation, so that polls and `client.post()` are counted too. */
  bucketFor(request: OutgoingRequest): Bucket {
    const matches = (route: Route): boolean => route.matches(request);
    if (this.#trades.some(matches)) return Bucket.ORDER;
    const isBacktest = request.path.startsWith('/backtest/') || this.#backtests.some(matches);
    return isBacktest ? Bucket.BACKTEST : Bucket.NORMAL;
  }
}
