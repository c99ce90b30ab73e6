import type { AxiosInstance, AxiosRequestConfig } from 'axios';
import type { PacedCallOptions } from '../options';

/** Carries a view's options through axios, which keeps the fields that it does not know. */
export interface ViewConfig extends AxiosRequestConfig {
  pacelineCall?: PacedCallOptions;
}

type Method = (...args: unknown[]) => unknown;

const WITHOUT_BODY = ['get', 'delete', 'head', 'options'];
const WITH_BODY = ['post', 'put', 'patch', 'query', 'postForm', 'putForm', 'patchForm'];

/**
 * The same instance, with the same defaults and interceptors, whose calls have `options`.
 * `instance.create()` would copy the defaults, and so miss a token that is renewed later.
 */
export function viewOf<Instance extends AxiosInstance>(
  instance: Instance,
  options: PacedCallOptions,
): Instance {
  const methods = instance as unknown as Record<string, Method>;
  const forward =
    (name: string, configAt?: number): Method =>
    (...args) => {
      const index = configAt ?? (typeof args[0] === 'string' ? 1 : 0);
      args[index] = { ...(args[index] as object), pacelineCall: options } satisfies ViewConfig;
      return methods[name]!(...args);
    };
  const view: Record<string, Method> = { request: forward('request') };
  for (const name of WITHOUT_BODY) view[name] = forward(name, 1);
  for (const name of WITH_BODY) if (name in instance) view[name] = forward(name, 2);
  return Object.setPrototypeOf(Object.assign(forward('request'), view), instance) as Instance;
}
