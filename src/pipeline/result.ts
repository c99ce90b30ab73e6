import { toTyped } from '../dto/typed';
import { GraphQLRequestError, SdkError } from '../errors';
import { noteAcceptedWrite } from '../errors/accepted-write';
import type { ApiResponse, RequestInput } from '../http/request';

/** Applies a call's `parse` and `schema`. */
export async function toResult<T>(
  result: ApiResponse,
  options: RequestInput<T>,
): Promise<ApiResponse<T>> {
  try {
    return { ...result, data: await toTyped(result.data, 'response', options) };
  } catch (error) {
    const { response, request } = result;
    if (error instanceof SdkError) error.status ||= response.status;
    // `parse` sees only the body, so the error that it throws has no response yet.
    if (error instanceof GraphQLRequestError)
      Object.assign(error, { response, responseBody: response.data });
    noteAcceptedWrite(error, request.method, response, options);
    throw error;
  }
}
