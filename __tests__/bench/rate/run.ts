import { mkdtemp, rm } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { hasRedis, startRedis } from '../../helpers/redis-server';
import { startChild, withCleanUp, type Defer } from '../child';
import type { ClientOrder } from './client-process';
import { needsRedis, type ClientName } from './clients';
import { leastMs, trueLimits, type Scenario } from './scenarios';
import { missingPackages, startServer } from './servers';

/** Runs that go side by side start this far apart, so that their first calls do not share the CPU. */
const STAGGER_MS = 730;

/** Above the slowest peer, which is told a quarter of the limit and takes five times the least. */
const GIVE_UP_RATIO = 6;

/** One client's run through one scenario. Times count from the release of the calls. */
export interface Run {
  acceptedAtMs: number[];
  refusedAtMs: number[];
  lost: number;
  firstError?: string;
  elapsedMs: number;
}

/** The packages that this run needs and the machine lacks, if any. */
export function missingProgram({ scenario, client }: Entry): string | undefined {
  const lacksRedis = needsRedis(client, scenario.processes) && !hasRedis;
  return lacksRedis ? 'redis-server' : missingPackages(scenario.server);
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
  const { server: spec, calls, processes, configured, exitsAtOnce } = scenario;
  const folder = await mkdtemp(join(tmpdir(), 'paceline-bench-'));
  defer(() => rm(folder, { recursive: true }));
  const redis = needsRedis(name, processes) ? await startRedis() : undefined;
  defer(() => redis?.stop());
  const server = await startServer(spec, folder, defer);

  const order: ClientOrder = {
    name,
    url: server.url,
    configured,
    actual: trueLimits(scenario),
    exitsAtOnce,
    giveUpMs: GIVE_UP_RATIO * leastMs(scenario),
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
    const timesOf = (...statuses: number[]): number[] =>
      hits.filter(({ status }) => statuses.includes(status)).map(({ at }) => at - releasedAt);
    const acceptedAtMs = timesOf(200, 201);
    // A call is done only if both ends say so.
    const lost = Math.max(errors.length, calls - acceptedAtMs.length);
    return { acceptedAtMs, refusedAtMs: timesOf(429, 503), lost, firstError: errors[0], elapsedMs };
  };
}

/** Runs each entry once, side by side. None starts until all have loaded, which takes the CPU. */
export function runTogether(entries: Entry[]): Promise<Run[]> {
  return withCleanUp(async (defer) => {
    const loading = entries.map((entry) => prepare(entry, defer));
    // If one fails, the others must still finish starting, or they could not be stopped.
    await Promise.allSettled(loading);
    const releases = await Promise.all(loading);
    return Promise.all(releases.map((release, index) => sleep(index * STAGGER_MS).then(release)));
  });
}
