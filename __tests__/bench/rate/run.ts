import { mkdtemp, rm } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { hasRedis, startRedis } from '../../helpers/redis-server';
import { startChild, type Defer } from './child';
import type { ClientOrder } from './client-process';
import { needsRedis, type ClientName } from './clients';
import type { Scenario } from './scenarios';
import { nginxPath, startExpress, startNginx } from './servers';

/** One client's run through one scenario. Times count from the release of the calls. */
export interface Run {
  acceptedAtMs: number[];
  refusedAtMs: number[];
  lost: number;
  elapsedMs: number;
}

/** The program that this run needs and the machine lacks, if any. */
export function missingProgram({ server }: Scenario, name: ClientName): string | undefined {
  if (server.kind === 'nginx' && !nginxPath) return 'nginx';
  return needsRedis(name) && !hasRedis ? 'redis-server' : undefined;
}

async function measure(scenario: Scenario, name: ClientName, defer: Defer): Promise<Run> {
  const { server: spec, configured, calls, processes } = scenario;
  const folder = await mkdtemp(join(tmpdir(), 'paceline-bench-'));
  defer(() => rm(folder, { recursive: true }));
  const redis = needsRedis(name) ? await startRedis() : undefined;
  defer(() => redis?.stop());
  const server =
    spec.kind === 'nginx' ? await startNginx(spec, folder, defer) : await startExpress(spec, defer);

  const order: ClientOrder = {
    name,
    url: server.url,
    configured,
    processes,
    calls: calls / processes,
    storePath: join(folder, 'budget.json'),
    redisPort: redis?.port,
  };
  const clients = await Promise.all(
    Array.from({ length: processes }, () =>
      startChild<'ready', number>('client-process.ts', order, defer),
    ),
  );

  const releasedAt = Date.now();
  const losses = await Promise.all(clients.map((client) => client.ask()));
  const elapsedMs = Date.now() - releasedAt;

  const hits = await server.finish();
  const timesOf = (status: number): number[] =>
    hits.filter((hit) => hit.status === status).map(({ at }) => at - releasedAt);
  const acceptedAtMs = timesOf(200);
  // A call is done only if both ends say so.
  const lost = Math.max(
    losses.reduce((sum, count) => sum + count),
    calls - acceptedAtMs.length,
  );
  return { acceptedAtMs, refusedAtMs: timesOf(429), lost, elapsedMs };
}

/** Runs a scenario once, with a new server, store and client processes. */
export async function runScenario(scenario: Scenario, name: ClientName): Promise<Run> {
  const undos: (() => unknown)[] = [];
  try {
    return await measure(scenario, name, (undo) => undos.push(undo));
  } finally {
    for (const undo of undos.reverse()) await undo();
  }
}
