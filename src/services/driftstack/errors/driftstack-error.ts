import { isRecord, type FieldType, type HttpResponse } from 'paceline';
import * as core from 'paceline';

/**
 * Names one of Driftstack's error classes. With a `counterpart`, its errors count as that class of
 * Paceline's too, so the base class and the guards know them.
 */
export function defineKind(
  type: core.ErrorClass,
  name: string,
  counterpart?: core.ErrorClass,
): void {
  core.defineErrorKind(type, name, 'driftstack');
  if (counterpart) core.markAs(type.prototype as Error, counterpart);
}

/**
 * Any failure of the API or of the way to it. The fields of a problem are set where the server
 * sent them.
 */
export class DriftstackError extends core.SdkError {
  static {
    defineKind(this, 'DriftstackError');
  }

  /** The problem's URI, as it came. */
  declare readonly type?: string | undefined;
  /** The problem type in words. */
  declare readonly title?: string | undefined;
  /** What went wrong this time. */
  declare readonly detail?: string | undefined;
  /** The request's id. */
  declare readonly instance?: string | undefined;
  /** The problem's other fields, as they came. */
  declare readonly extensions?: Readonly<Record<string, unknown>>;
}

const STANDARD_FIELDS = ['type', 'title', 'status', 'detail', 'instance'];

function textOf(value: unknown): string | undefined {
  return typeof value === 'string' ? value : undefined;
}

/** The server answered with a failure. A problem of an unknown type has no narrower class. */
export class DriftstackApiError extends DriftstackError implements core.ApiError {
  static {
    defineKind(this, 'DriftstackApiError', core.ApiError);
  }

  /** The status, headers and parsed body. */
  readonly response: HttpResponse;
  /** The parsed body, or its text when it was not JSON. */
  readonly responseBody: unknown;
  override readonly type: string | undefined;
  override readonly title: string | undefined;
  override readonly detail: string | undefined;
  override readonly instance: string | undefined;
  override readonly extensions: Readonly<Record<string, unknown>>;

  constructor(message: string, init: core.ApiErrorInit) {
    const { response } = init;
    const problem = isRecord(response.data) ? response.data : {};
    const requestId = init.requestId ?? textOf(problem.instance);
    super(message, { ...init, status: init.status ?? response.status, requestId });
    this.response = response;
    this.responseBody = response.data;
    this.type = textOf(problem.type);
    this.title = textOf(problem.title);
    this.detail = textOf(problem.detail);
    this.instance = textOf(problem.instance);
    this.extensions = Object.fromEntries(
      Object.entries(problem).filter(([name]) => !STANDARD_FIELDS.includes(name)),
    );
  }

  /** Reads an extension field. One that is missing or malformed must not hide the failure itself. */
  protected extension<T>(name: string, type: FieldType<T>): T | undefined {
    try {
      return type(this.extensions[name], name);
    } catch {
      return undefined;
    }
  }
}

/** A failure whose body is no problem, such as a proxy's page. It counts as a `TransportError`. */
export class GatewayError extends DriftstackApiError implements core.TransportError {
  static {
    defineKind(this, 'GatewayError', core.TransportError);
  }

  override retryable = true;
  /** False, as the request may have reached the API. */
  readonly neverSent: boolean = false;
}
