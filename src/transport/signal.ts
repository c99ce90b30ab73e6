import type { AxiosRequestConfig, GenericAbortSignal } from 'axios';
import type { Scope } from '../support/scope';
import { shortcutOf } from './shortcut';

/** A scope as axios's kind of signal. On Node 20 a real one is a large part of a call's CPU. */
class ScopeSignal implements GenericAbortSignal {
  readonly #scope: Scope;
  readonly #removers = new Map<unknown, () => void>();

  constructor(scope: Scope) {
    this.#scope = scope;
  }

  get aborted(): boolean {
    return this.#scope.aborted;
  }

  get reason(): unknown {
    return this.#scope.reason;
  }

  addEventListener(type: string, listener: (event: object) => void): void {
    const remove = this.#scope.onAbort(() => listener.call(this, { type, target: this }));
    this.#removers.set(listener, remove);
  }

  removeEventListener(_type: string, listener: unknown): void {
    this.#removers.get(listener)?.();
  }
}

/** An adapter that we do not know gets a real signal, as it may hand it on to the platform. */
export function signalFor(
  adapter: AxiosRequestConfig['adapter'],
  scope: Scope,
): GenericAbortSignal {
  return isOurAdapter(adapter) || isBuiltIn(adapter) ? new ScopeSignal(scope) : scope.signal;
}

export function isOurAdapter(adapter: AxiosRequestConfig['adapter']): boolean {
  return shortcutOf(adapter) !== undefined;
}

function isBuiltIn(adapter: AxiosRequestConfig['adapter']): boolean {
  return Array.isArray(adapter) ? adapter.every(isBuiltIn) : typeof adapter === 'string';
}
