import { CoreService, operationLocationProtocol, type CallOptions } from 'paceline';
import { startTestApi } from 'paceline/testing';

class Renderer extends CoreService {
  constructor(baseUrl: string) {
    super({ baseUrl, polling: { protocol: operationLocationProtocol, intervalMs: 50 } });
  }

  async render(page: string, options?: CallOptions): Promise<string> {
    const request = { ...options, method: 'POST', body: { page } } as const;
    return this.parseStatusUrl(await this.requestWithResponse('/jobs', request));
  }
}

async function main(): Promise<void> {
  const api = await startTestApi({ jobs: { format: 'operation-location', durationMs: 120 } });
  const renderer = new Renderer(api.url);
  try {
    const pages = ['cover', 'index', 'appendix'];
    const outcomes = renderer.runJobs(pages, (page, options) => renderer.render(page, options));
    for await (const { input, job, error } of outcomes) {
      if (!job) throw error;
      console.log(input, job.status, job.result);
    }
  } finally {
    await api.close();
  }
}

void main();
