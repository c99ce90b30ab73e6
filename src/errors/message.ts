import { defineHidden } from '../support/values';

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
