import { defineHidden } from '../support/values';
import { defineErrorKind } from './kinds';
import { orDefaults, SdkError, type SdkErrorInit } from './sdk-error';

/** The message of anything that can be thrown. */
export function messageOf(thrown: unknown): string {
  const message = (thrown as { message?: unknown } | null | undefined)?.message;
  return typeof message === 'string' ? message : String(thrown);
}

/** An option or argument is wrong. Nothing was sent. */
export class ConfigurationError extends SdkError {
  static {
    defineErrorKind(this, 'ConfigurationError');
  }

  /** The option or argument at fault, such as `retry.maxRetries`. */
  readonly option: string;

  constructor(option: string, problem: string, init: SdkErrorInit = {}) {
    super(`${option} ${problem}`, orDefaults(init, { code: 'INVALID_OPTION' }));
    this.option = option;
  }
}

/** Saved rate-limit state is corrupt or from a newer release. Nothing was changed. */
export class InvalidStateError extends SdkError {
  static {
    defineErrorKind(this, 'InvalidStateError');
  }

  constructor(problem: string, init: SdkErrorInit = {}) {
    super(`Saved rate-limit state ${problem}`, orDefaults(init, { code: 'INVALID_STATE' }));
  }
}

/** Too many calls are waiting already. This one was not sent. */
export class QueueFullError extends SdkError {
  static {
    defineErrorKind(this, 'QueueFullError');
  }

  constructor(maxQueue: number) {
    super(`The rate-limit queue is full: ${maxQueue} calls are waiting (maxQueue)`, {
      code: 'QUEUE_FULL',
      retryable: true,
    });
  }
}

/** The shared store does not answer and the service is set to fail closed. Nothing was sent. */
export class StoreUnavailableError extends SdkError {
  static {
    defineErrorKind(this, 'StoreUnavailableError');
  }

  constructor(cause: unknown) {
    super(`The rate-limit store is unavailable: ${messageOf(cause)}`, {
      code: 'STORE_UNAVAILABLE',
      retryable: true,
      cause,
    });
  }
}

/** A plugin's hook threw. */
export class PluginError extends SdkError {
  static {
    defineErrorKind(this, 'PluginError');
  }

  /** The plugin's name. */
  readonly plugin: string;
  /** The hook that threw. */
  readonly hook: string;
  /** When `onError` threw: the error that it had been given. */
  declare whileHandling?: unknown;

  constructor(plugin: string, hook: string, cause: unknown) {
    super(`Plugin "${plugin}" failed in ${hook}: ${messageOf(cause)}`, {
      code: 'PLUGIN_ERROR',
      cause,
    });
    this.plugin = plugin;
    this.hook = hook;
  }
}

/** The service was disposed before the call could be sent. */
export class DisposedError extends SdkError {
  static {
    defineErrorKind(this, 'DisposedError');
  }

  constructor() {
    super('The service was disposed', { code: 'DISPOSED' });
  }
}

/** Changes an error's message, and the copy of it in the stack. A frozen error stays as it is. */
export function setMessage(error: Error, message: string): void {
  setMessageInStack(error, message);
  defineHidden(error, 'message', message);
}

export function setMessageInStack(error: Error, message: string): void {
  defineHidden(
    error,
    'stack',
    error.stack?.replace(error.message, () => message),
  );
}
