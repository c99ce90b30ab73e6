import { mkdtemp, rm } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { hasRedis, startRedis } from '../../helpers/redis-server';
import { startChild, type Defer } from './child';
import type { ClientOrder } from './client-process';
import { needsRedis, type ClientName } from './clients';
import { trueRate, type Scenario } from './scenarios';
import { nginxPath, startNginx, startNodeServer } from './servers';

/** Runs that go side by side start evenly over the shortest window, so that their bursts do not meet. */
const STAGGER_MS = 1000;

/** One client's run through one scenario. Times count from the release of the calls. */
export interface Run {
  acceptedAtMs: number[];
  refusedAtMs: number[];
  lost: number;
  firstError?: string;
  elapsedMs: number;
}

/** The program that this run needs and the machine lacks, if any. */
export function missingProgram({ server }: Scenario, name: ClientName): string | undefined {
  if (server.kind === 'nginx' && !nginxPath) return 'nginx';
  return needsRedis(name) && !hasRedis ? 'redis-server' : undefined;
}

/** A client in a scenario. */
export interface Entry {
  scenario: Scenario;
  client: ClientName;
}

/** Starts the server, store and client processes. What it gives releases the calls. */
async function prepare(
  { scenario, client: name }: Entry,
  defer: Defer,
): Promise<() => Promise<Run>> {
  const { server: spec, calls, processes } = scenario;
  const folder = await mkdtemp(join(tmpdir(), 'paceline-bench-'));
  defer(() => rm(folder, { recursive: true }));
  const redis = needsRedis(name) ? await startRedis() : undefined;
  defer(() => redis?.stop());
  const server =
    spec.kind === 'nginx'
      ? await startNginx(spec, folder, defer)
      : await startNodeServer(spec, defer);

  const order: ClientOrder = {
    name,
    url: server.url,
    configured: scenario.configured ?? trueRate(scenario),
    actual: trueRate(scenario),
    processes,
    calls: calls / processes,
    storePath: join(folder, 'budget.json'),
    redisPort: redis?.port,
  };
  const clients = await Promise.all(
    Array.from({ length: processes }, () =>
      startChild<'ready', string[]>('rate/client-process', order, defer),
    ),
  );

  return async () => {
    const releasedAt = Date.now();
    const errors = (await Promise.all(clients.map((client) => client.ask()))).flat();
    const elapsedMs = Date.now() - releasedAt;

    const hits = await server.finish();
    const timesOf = (status: number): number[] =>
      hits.filter((hit) => hit.status === status).map(({ at }) => at - releasedAt);
    const acceptedAtMs = timesOf(200);
    // A call is done only if both ends say so.
    const lost = Math.max(errors.length, calls - acceptedAtMs.length);
    return { acceptedAtMs, refusedAtMs: timesOf(429), lost, firstError: errors[0], elapsedMs };
  };
}

/** Runs each entry once, side by side. None starts until all have loaded, which takes the CPU. */
export async function runTogether(entries: Entry[]): Promise<Run[]> {
  const undos: (() => unknown)[] = [];
  try {
    const loading = entries.map((entry) => prepare(entry, (undo) => undos.push(undo)));
    // If one fails, the others must still finish starting, or they could not be stopped.
    await Promise.allSettled(loading);
    const releases = await Promise.all(loading);
    const gapMs = STAGGER_MS / releases.length;
    return await Promise.all(releases.map((release, index) => sleep(index * gapMs).then(release)));
  } finally {
    for (const undo of undos.reverse()) await undo();
  }
}
