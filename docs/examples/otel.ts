import {
  BasicTracerProvider,
  InMemorySpanExporter,
  SimpleSpanProcessor,
} from '@opentelemetry/sdk-trace-base';
import { createClient } from 'paceline';
import { createOtelPlugin } from 'paceline/otel';
import { startTestApi } from 'paceline/testing';

async function main(): Promise<void> {
  const api = await startTestApi({ faults: [{ status: 503 }] });
  const exporter = new InMemorySpanExporter();
  const tracerProvider = new BasicTracerProvider({
    spanProcessors: [new SimpleSpanProcessor(exporter)],
  });
  const client = createClient({
    baseUrl: api.url,
    rateLimit: { minTimeMs: 500 },
    retry: { delayMs: 10 },
    plugins: [createOtelPlugin({ tracerProvider })],
  });

  await client.get('/users');
  for (const { name, duration, attributes } of exporter.getFinishedSpans()) {
    const durationMs = Math.round(duration[0] * 1e3 + duration[1] / 1e6);
    console.log(name, `${durationMs} ms`, attributes['http.response.status_code'] ?? '');
  }
  await api.close();
}

void main();
