import {
  check,
  type CallOptions,
  type CoreService,
  type FieldType,
  type QueryParams,
  type RequestOptions,
} from 'paceline';
import { backtestOf, backtestUrl } from '../backtest-protocol';
import type { Backtest } from '../dto/backtest';
import { checkId, checkParams, type BacktestWaitOptions, type Id } from '../params';
import type { Operation } from './default-routes';
import { isWrite, type RouteTable } from './route-table';

/** The arguments of a resource method. */
export interface RouteInput {
  /** Its positional arguments, by their names on the wire. They win over `params`. */
  required?: Readonly<Record<string, Id>>;
  params?: object;
  /** Fields of a write's result, for when the server answers with only a sentence. */
  known?: object;
  options: CallOptions | undefined;
}

/** The API takes no idempotency key, so nothing that the caller sets makes a repeat safe. */
const ONCE: RequestOptions<never> = { idempotent: false, cache: false };

/** Turns an operation into a call on the service. */
export class Dispatcher {
  readonly #service: CoreService;
  readonly #routes: RouteTable;

  constructor(service: CoreService, routes: RouteTable) {
    this.#service = service;
    this.#routes = routes;
  }

  async send<T>(operation: Operation, result: FieldType<T>, input: RouteInput): Promise<T> {
    const { required = {}, params = {}, options = {}, known = {} } = input;
    for (const [name, value] of Object.entries(required)) checkId(value, name);
    checkParams(params, 'params');
    check.object(options, 'options');

    const route = this.#routes.get(operation);
    const { method } = route;
    const { path, rest } = route.fill({ ...params, ...required });
    return this.#service.request(path, {
      ...options,
      ...(isWrite(operation) && ONCE),
      ...(method === 'GET' || method === 'DELETE'
        ? { query: { ...(rest as QueryParams), ...options.query } }
        : { body: rest }),
      method,
      parse: route.unwrap(result, isWrite(operation) ? known : undefined),
    });
  }

  async waitForBacktest(id: Id, options?: BacktestWaitOptions): Promise<Backtest> {
    checkId(id, 'backtest_id');
    return backtestOf(await this.#service.fetchResults(backtestUrl(this.#routes, id), options));
  }
}
