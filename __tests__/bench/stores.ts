/*
 * RedisStore beside the released one, whose rules ran inside Redis. To run it alone:
 * `npx tsx __tests__/bench/stores.ts`. The release is built from git, or from the checkout that
 * PACELINE_RELEASE names.
 */
import { execFileSync, fork, type ChildProcess } from 'node:child_process';
import { randomUUID } from 'node:crypto';
import { mkdirSync, mkdtempSync, rmSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { buildSync } from 'esbuild';
import { startTestApi } from 'paceline/testing';
import { hasRedis, startRedis } from '../helpers/redis-server';
import { bundled } from '../helpers/script';
import { startProxy } from '../helpers/tcp-proxy';
import { kill, nextMessage } from '../rate-limit/stores/fleet';
import type { Task } from './stores-worker';
import { median, printHead, printRow, range, verdict } from './table';

const RELEASE = '4703883';
const MIN_RATIO = 0.7;
const DELAY_MS = 5;
const ROUNDS = 3;
const ROUND_MS = 1000;
const PACED = { processes: 32, calls: 20, requests: 100, windowMs: 1000 };
const root = resolve(__dirname, '../..');

const LOADS = [
  { title: 'A service, 1 call at a time', kind: 'service', atOnce: 1 },
  { title: 'A service, 64 calls at a time', kind: 'service', atOnce: 64 },
  { title: 'The store alone, 1 per exchange', kind: 'store', atOnce: 1 },
  { title: 'The store alone, 64 per exchange', kind: 'store', atOnce: 64 },
] as const;

/** Both versions are bundled alike, so that neither gains from its build. */
function build(checkout: string, outfile: string): string {
  const contents = "export * from './src'; export * from './src/rate-limit/stores/redis';";
  const stdin = { contents, resolveDir: checkout };
  buildSync({ stdin, outfile, bundle: true, packages: 'external', platform: 'node' });
  return outfile;
}

function checkOutRelease(folder: string): string {
  if (process.env.PACELINE_RELEASE) return resolve(process.env.PACELINE_RELEASE);
  const archive = join(folder, 'release.tar');
  execFileSync('git', ['archive', '--output', archive, RELEASE, 'src'], { cwd: root });
  execFileSync('tar', ['-xf', archive, '-C', folder]);
  return folder;
}

/** Gives each task to all processes at once, and sums what they count. */
async function withFleet<T>(
  size: number,
  use: (runAll: (task: Task) => Promise<number>) => Promise<T>,
): Promise<T> {
  const script = bundled(join(__dirname, 'stores-worker.ts'));
  const children = Array.from({ length: size }, () => fork(script, { execArgv: [] }));
  const ask = (child: ChildProcess, task: Task) => (child.send(task), nextMessage(child));
  try {
    await Promise.all(children.map(nextMessage));
    return await use(async (task) => {
      const counts = (await Promise.all(children.map((child) => ask(child, task)))) as number[];
      return counts.reduce((sum, count) => sum + count);
    });
  } finally {
    await Promise.all(children.map(kill));
  }
}

function compareAdmissions(builds: string[], ports: Record<string, number>): Promise<boolean> {
  console.log(`Admissions a second across 8 processes, the median of ${ROUNDS} rounds:\n`);
  printHead('Load', 'To Redis', 'Released', 'Now', 'Ratio', 'Rounds', `At least ${MIN_RATIO}`);
  return withFleet(8, async (runAll) => {
    let allMet = true;
    for (const { title, ...load } of LOADS) {
      for (const [distance, redisPort] of Object.entries(ports)) {
        const rates: number[][] = builds.map(() => []);
        // The versions take turns, so that both meet the same noise. Round 0 warms them up.
        for (let round = 0; round <= ROUNDS; round++) {
          for (const [index, build] of builds.entries()) {
            const startedAt = performance.now();
            const task = { ...load, build, redisPort, key: randomUUID(), durationMs: ROUND_MS };
            const admitted = await runAll(task);
            if (round > 0) rates[index]!.push((admitted * 1000) / (performance.now() - startedAt));
          }
        }
        const ratios = rates[1]!.map((rate, round) => rate / rates[0]![round]!);
        const met = median(ratios) >= MIN_RATIO;
        const figures = [
          ...rates.map((each) => median(each).toFixed(0)),
          median(ratios).toFixed(2),
        ];
        printRow(title, distance, ...figures, range(ratios, 2), verdict(met));
        allMet &&= met;
      }
    }
    return allMet;
  });
}

/** Each version gets new processes, as their first calls are the slowest to reach the server. */
function paceFleet(title: string, build: string, redisPort: number): Promise<boolean> {
  const { processes, ...pace } = PACED;
  return withFleet(processes, async (runAll) => {
    const task = { build, redisPort, key: randomUUID() };
    // Loading the code in 32 processes at once would stall those that are already sending.
    await runAll({ ...task, kind: 'store', atOnce: 0, durationMs: 0 });
    const api = await startTestApi({
      rateLimit: { limit: pace.requests, windowMs: pace.windowMs },
      routes: { 'GET /': () => ({ status: 200 }) },
    });
    try {
      const calls = processes * pace.calls;
      const lost = calls - (await runAll({ ...task, ...pace, kind: 'paced', baseUrl: api.url }));
      const { refused } = api.stats;
      const met = lost === 0 && refused === 0;
      printRow(title, `${calls}`, `${refused}`, `${lost}`, verdict(met));
      return met;
    } finally {
      await api.close();
    }
  });
}

/** Prints the figures, and says whether every target was met. */
export async function benchStores(): Promise<boolean> {
  if (!hasRedis) {
    console.log('Not run: it needs redis-server.');
    return false;
  }
  // Inside node_modules, from where the builds find the packages that they import.
  const cache = join(root, 'node_modules/.cache');
  mkdirSync(cache, { recursive: true });
  const folder = mkdtempSync(join(cache, 'stores-'));
  const redis = await startRedis();
  const proxy = await startProxy(redis.port, DELAY_MS);
  try {
    const released = build(checkOutRelease(folder), join(folder, 'released.cjs'));
    const current = build(root, join(folder, 'current.cjs'));
    const ports = { Direct: redis.port, [`${DELAY_MS} ms`]: proxy.port };
    const isQuick = await compareAdmissions([released, current], ports);
    console.log(`\n${PACED.processes} processes on ${PACED.requests} requests a second:\n`);
    printHead('Version', 'Calls', 'Refused', 'Lost', 'None of either');
    // The release is only there to compare with.
    await paceFleet('Released', released, redis.port);
    return (await paceFleet('Now', current, redis.port)) && isQuick;
  } finally {
    await proxy.close();
    await redis.stop();
    rmSync(folder, { recursive: true, force: true });
  }
}

if (require.main === module) void benchStores().then((met) => (process.exitCode = met ? 0 : 1));
