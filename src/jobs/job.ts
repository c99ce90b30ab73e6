/** The states of a job. */
export enum JobStatus {
  /** Accepted, and not yet begun. */
  NEW = 'new',
  /** Under way. */
  PENDING = 'pending',
  /** Finished, with a result. */
  SUCCESS = 'success',
  /** Finished, without one. */
  FAILED = 'failed',
}

/** A job as one poll found it. */
export class Job<Result = unknown> {
  /** The server's id for it, or empty if it gives none. */
  readonly id: string;
  /** Its kind, or empty if the server gives none. */
  readonly type: string;
  /** A {@link JobStatus}, or a word of the server's own while it is not finished. */
  readonly status: string;
  /** Its result, if it succeeded. Otherwise null, or what the server put there, unparsed. */
  readonly result: Result | null;
  /** Why it failed, as the server put it. Null otherwise. */
  readonly error: unknown;

  constructor(id: string, type: string, status: string, result?: Result | null, error?: unknown) {
    this.id = id;
    this.type = type;
    this.status = status;
    this.result = result ?? null;
    this.error = error ?? null;
  }

  /** Whether it finished with a result. */
  get succeeded(): boolean {
    return this.status === `${JobStatus.SUCCESS}`;
  }

  /** Whether it has succeeded or failed. */
  get finished(): boolean {
    return this.succeeded || this.status === `${JobStatus.FAILED}`;
  }

  /** @deprecated Use `id`. */
  getId(): string {
    return this.id;
  }

  /** @deprecated Use `type`. */
  getType(): string {
    return this.type;
  }

  /** @deprecated Use `status`. */
  getStatus(): string {
    return this.status;
  }

  /** @deprecated Use `result`. */
  getResultObject(): Result | null {
    return this.result;
  }

  /** The result as indented JSON, or null if there is none. */
  getResultJson(): string | null {
    return this.result === null ? null : JSON.stringify(this.result, null, 2);
  }

  /** The job as plain data. */
  toJSON(): { id: string; type: string; status: string; result: Result | null; error: unknown } {
    const { id, type, status, result, error } = this;
    return { id, type, status, result, error };
  }
}
