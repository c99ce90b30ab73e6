/** A fault in what the user gave. The command prints its message alone, without a stack. */
export class InputError extends Error {
  /** @param where - A file, with a line or a JSON pointer where there is one. */
  constructor(where: string, problem: string) {
    super(`${where}: ${problem}`);
    this.name = 'InputError';
  }
}

/** Gives a fault of the file system or the network as one in what the user gave. */
export function explain(error: unknown, where: string, problem: string): InputError {
  if (error instanceof InputError) return error;
  const { code, message, cause } = error as NodeJS.ErrnoException;
  const reason = cause instanceof Error ? cause.message : message;
  return new InputError(where, `${problem}: ${code === 'ENOENT' ? 'no such file' : reason}`);
}

/** Notes something that the SDK cannot express, and goes on. */
export type Warn = (where: string, problem: string) => void;

/** Where each step tells what it does. */
export interface RunLog {
  warn: Warn;
  /** Notes a guess, which the config file can correct. */
  infer(subject: string, guess: string): void;
  /** Names the step that begins, or says how far it is. */
  progress(step: string): void;
}
