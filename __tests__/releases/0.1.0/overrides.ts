import assert from 'node:assert/strict';
import {
  BaseHttpClient,
  CoreService,
  type ApiResponse,
  type FetchResultsOptions,
  type GraphQLOptions,
  type Job,
  type PaginateOptions,
  type Paginator,
  type RequestOptions,
  type ResponsePage,
} from 'paceline';
import { stubApi } from '../api.js';

const api = stubApi(({ line }) => ({ token: 't', status: 'success', result: line }));

class Versioned extends BaseHttpClient {
  override request<T>(path: string, options?: RequestOptions<T>): Promise<T> {
    return super.request(`/v2${path}`, options);
  }
  override requestWithResponse<T>(
    path: string,
    options?: RequestOptions<T>,
  ): Promise<ApiResponse<T>> {
    return super.requestWithResponse(`/v2${path}`, options);
  }
}
class Child extends Versioned {
  override async request<T>(path: string, options?: RequestOptions<T>): Promise<T> {
    await Promise.resolve();
    return super.request(path, options);
  }
}
for (const client of [new Versioned(api.options), new Child(api.options)]) {
  await client.get('/users');
  await client.request('/users');
  await client.requestWithResponse('/users');
  await client.makeRequest('GET', '/users');
  assert.deepEqual(api.lines(), Array(4).fill('GET /v2/users'));
}

// An override that sends a request of its own, at once or after a wait.
for (const pause of [false, true]) {
  class LogsIn extends BaseHttpClient {
    override async requestWithResponse<T>(path: string, options?: RequestOptions<T>) {
      if (pause) await new Promise((resolve) => setTimeout(resolve, 1));
      const { token } = await this.post<{ token: string }>('/login');
      return super.requestWithResponse(path, { ...options, query: { token } });
    }
  }
  await new LogsIn(api.options).requestWithResponse('/me');
  assert.deepEqual(api.lines(), ['POST /login', 'GET /me?token=t']);
}

class Counted extends CoreService {
  jobs = 0;
  override fetchResults(statusUrl: string, options?: FetchResultsOptions): Promise<Job> {
    this.jobs++;
    return super.fetchResults(statusUrl, options);
  }
  override paginate<Item>(
    path: string,
    options: PaginateOptions<Item>,
  ): Paginator<Item, ResponsePage<Item>> {
    return super.paginate(path, options);
  }
  override graphql<Data, Variables>(
    path: string,
    options: GraphQLOptions<Data, Variables>,
  ): Promise<Data> {
    return super.graphql(path, { ...options, query: options.query.trim() });
  }
  override async dispose(): Promise<void> {
    await super.dispose();
  }
  override post<T>(...args: Parameters<CoreService['post']>) {
    return super.post(...args) as Promise<T>;
  }
}
const counted = new Counted(api.options);
for await (const { job } of counted.runJobs([1], async (n) => `/jobs/${n}`)) {
  assert.equal(job?.result, 'GET /jobs/1');
}
assert.equal(counted.jobs, 1);
