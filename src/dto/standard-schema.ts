import { InvalidResponseError } from '../errors/result-errors';
import { andMore } from '../support/values';

/** One complaint of a {@link StandardSchema}. */
export interface StandardSchemaIssue {
  /** What is wrong. */
  readonly message: string;
  /** Where it is. */
  readonly path?: readonly (PropertyKey | { readonly key: PropertyKey })[] | undefined;
}

/** What a {@link StandardSchema} gives for a value. */
export type StandardSchemaResult<Output> =
  | { readonly value: Output; readonly issues?: undefined }
  | { readonly issues: readonly StandardSchemaIssue[] };

/** A validator that follows Standard Schema version 1, as zod, Valibot and ArkType do. */
export interface StandardSchema<Output = unknown> {
  /** The standard's properties. */
  readonly '~standard': {
    /** Checks a value. */
    readonly validate: (
      value: unknown,
    ) => StandardSchemaResult<Output> | Promise<StandardSchemaResult<Output>>;
    /** Carries the output's type. */
    readonly types?: { readonly output: Output } | undefined;
  };
}

export async function validateResponse<T>(schema: StandardSchema<T>, data: unknown): Promise<T> {
  const result = await schema['~standard'].validate(data);
  if (!result.issues) return result.value;
  const issues = result.issues.map(({ message, path = [] }) => ({
    path: Array.from(path, (step) => String(typeof step === 'object' ? step.key : step)).join('.'),
    message,
  }));
  const { path, message } = issues[0] ?? { message: 'it is not valid' };
  throw new InvalidResponseError(
    `Unexpected response: ${path || 'body'}: ${message}${andMore(issues)}`,
    {
      issues,
    },
  );
}
