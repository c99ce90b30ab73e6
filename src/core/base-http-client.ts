import type { ApiResponse, OwnRequestInput, RequestInput } from '../http/request';
import type { AsksForItems, ItemStream } from '../items/types';
import { CoreService } from './core-service';
import { withDefaults } from './defaults';
import type { OwnServiceOptions, ServiceOptions } from './options';
import { inOverride, isInOverride, outsideOverride } from './override';

/** @deprecated Use {@link ServiceOptions}. */
export type ClientConfig = ServiceOptions;

type RequestMethod = (path: string, options?: RequestInput<unknown>) => Promise<ApiResponse>;

/**
 * A service for direct use. It throttles only when asked to, or when the server says so.
 *
 * An override of `requestWithResponse` sees every call but those that it makes itself. A class
 * that overrides `request` too has each call pass only one of the two.
 */
export class BaseHttpClient extends CoreService {
  /** Stands before a subclass's `requestWithResponse`, since a program may call that directly. */
  readonly #entry: RequestMethod = (...args) => {
    const { requestWithResponse } = Object.getPrototypeOf(this) as {
      requestWithResponse: RequestMethod;
    };
    return inOverride(this, () => requestWithResponse.apply(this, args));
  };

  /** `baseUrl` may come from the environment, but must be set. */
  constructor(config: Omit<ServiceOptions, 'baseUrl'> & { baseUrl: string | undefined });
  /** Takes options whose type is an SDK's own. */
  constructor(config: OwnServiceOptions);
  /** Takes the options of any service. */
  constructor(config: ServiceOptions);
  constructor(config: Omit<ServiceOptions, 'baseUrl'>) {
    super(withDefaults({ rateLimit: { requests: 0 } }, config));
    if (this.requestWithResponse === OWN_SEND) return;
    const entry = { value: this.#entry, writable: true, configurable: true };
    Object.defineProperty(this, 'requestWithResponse', entry);
  }

  /** Opens a stream of events or lines. */
  override request<Options = unknown>(
    path: string,
    options: AsksForItems<Options>,
  ): Promise<ItemStream<Options>>;
  /** Sends a request and gives its result. */
  override request<T = unknown>(path: string, options?: OwnRequestInput<T>): Promise<T>;
  /** The same, with the newer names as we type them. */
  override request<T = unknown>(path: string, options?: RequestInput<T>): Promise<T>;
  override request<T = unknown>(path: string, options: RequestInput<T> = {}): Promise<T> {
    // With no override, the direct way saves masking a request that nobody will see.
    const isOverridden = this.requestWithResponse !== OWN_SEND;
    if (!isOverridden || isInOverride(this) || this.#overridesBoth()) {
      return super.request(path, options);
    }
    return inOverride(this, () => this.requestWithResponse(path, options)).then(({ data }) => data);
  }

  /** Opens a stream of events or lines, and gives it with the response. */
  override requestWithResponse<Options = unknown>(
    path: string,
    options: AsksForItems<Options>,
  ): Promise<ApiResponse<ItemStream<Options>>>;
  /** Sends a request, and gives its result with the response. */
  override requestWithResponse<T = unknown>(
    path: string,
    options?: OwnRequestInput<T>,
  ): Promise<ApiResponse<T>>;
  /** The same, with the newer names as we type them. */
  override requestWithResponse<T = unknown>(
    path: string,
    options?: RequestInput<T>,
  ): Promise<ApiResponse<T>>;
  override requestWithResponse<T>(
    path: string,
    options?: RequestInput<T>,
  ): Promise<ApiResponse<T>> {
    return outsideOverride(() => super.requestWithResponse(path, options));
  }

  /** Whether one class, or the instance itself, has its own version of both methods. */
  #overridesBoth(level: object = this): boolean {
    if (level === BaseHttpClient.prototype) return false;
    const send: unknown = Object.getOwnPropertyDescriptor(level, 'requestWithResponse')?.value;
    const hasBoth = Boolean(send) && send !== this.#entry && Object.hasOwn(level, 'request');
    return hasBoth || this.#overridesBoth(Object.getPrototypeOf(level) as object);
  }
}

const OWN_SEND: unknown = /* @__PURE__ */ (() =>
  Reflect.get(BaseHttpClient.prototype, 'requestWithResponse'))();

/** Builds a {@link BaseHttpClient}. `baseUrl` may come from the environment, but must be set. */
export function createClient(
  config: Omit<ServiceOptions, 'baseUrl'> & { baseUrl: string | undefined },
): BaseHttpClient {
  return new BaseHttpClient(config);
}
