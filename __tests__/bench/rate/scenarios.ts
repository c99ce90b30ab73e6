import type { ClientName } from './clients';

export interface Rate {
  requests: number;
  windowMs: number;
}

interface Api {
  /** Replies take this long, and it counts in the least possible time. */
  slowReplyMs?: number;
}

export interface ExpressSpec extends Api, Rate {
  kind: 'express';
  legacyHeaders: boolean;
  standardHeaders: 'draft-6' | 'draft-7' | 'draft-8' | false;
  /** The limit of another instance, which runs first and writes the same headers. */
  before?: Rate;
}

export interface FrameworkSpec<Kind> extends Api, Rate {
  kind: Kind;
}

export interface NginxSpec extends Api {
  kind: 'nginx';
  perSecond: number;
  burst: number;
  /** Default: nginx's own, 503. */
  status?: number;
}

export interface NginxConnSpec extends Required<Api> {
  kind: 'nginx-conn';
  atOnce: number;
}

type LimitedNodeSpec = ExpressSpec | FrameworkSpec<'fastify'> | FrameworkSpec<'nestjs'>;

/** `'plain'` has no limit, to stand behind nginx. */
export type NodeServerSpec = LimitedNodeSpec | (Api & { kind: 'plain' });

export type ServerSpec = LimitedNodeSpec | FrameworkSpec<'laravel'> | NginxSpec | NginxConnSpec;

export interface Scenario {
  title: string;
  server: ServerSpec;
  /** The limit that the client is told, which need not be the server's. */
  configured?: Rate;
  /** Made all at once, and split evenly between the processes. */
  calls: number;
  processes: number;
  /** Whether each process calls `process.exit` as soon as its own calls have ended. */
  exitsAtOnce?: boolean;
  /** The clients that must reach the target, with no call lost. */
  ours: ClientName[];
  peers: ClientName[];
  target: { refusals: number; timeRatio: number };
}

/** What the server really allows. */
export function trueLimits({ server }: Scenario): { rates: Rate[]; atOnce?: number } {
  if (server.kind === 'nginx-conn') return { rates: [], atOnce: server.atOnce };
  if (server.kind === 'nginx') return { rates: [per(server.perSecond, 1)] };
  const { requests, windowMs, before } = server as ExpressSpec;
  return { rates: [{ requests, windowMs }, ...(before ? [before] : [])] };
}

/** The time until the server could first have admitted the last call, plus a slow reply. */
export function leastMs(scenario: Scenario): number {
  const { server, calls } = scenario;
  if (server.kind === 'nginx') return ((calls - 1 - server.burst) / server.perSecond) * 1000;
  if (server.kind === 'nginx-conn') return Math.ceil(calls / server.atOnce) * server.slowReplyMs;
  // Whole windows of the longest limit pass, and then those of the next for the calls that are left.
  let ahead = calls - 1;
  let waitMs = 0;
  for (const rate of trueLimits(scenario).rates.sort((a, b) => b.windowMs - a.windowMs)) {
    waitMs += Math.floor(ahead / rate.requests) * rate.windowMs;
    ahead %= rate.requests;
  }
  return waitMs + (server.slowReplyMs ?? 0);
}

export function per(requests: number, seconds: number): Rate {
  return { requests, windowMs: seconds * 1000 };
}

export function inWords({ requests, windowMs }: Rate): string {
  return `${requests} per ${windowMs / 1000} s`;
}

export const SERVER: ExpressSpec = {
  kind: 'express',
  ...per(40, 2),
  legacyHeaders: true,
  standardHeaders: 'draft-8',
};

const NGINX: NginxSpec = { kind: 'nginx', perSecond: 20, burst: 10, status: 429 };

const BASE: Omit<Scenario, 'title' | 'configured'> = {
  server: SERVER,
  calls: 200,
  processes: 1,
  ours: ['Paceline'],
  peers: ['axios-retry', 'ky', 'p-throttle', 'Bottleneck, minTime', 'Bottleneck, reservoir'],
  target: { refusals: 0, timeRatio: 1.1 },
};

/** Paceline beside its peers. */
export const COMPARISONS: Scenario[] = [
  ...[per(40, 2), per(100, 2), per(10, 2)].map((configured) => ({
    ...BASE,
    title: inWords(configured),
    configured,
  })),
  {
    ...BASE,
    title: '40 per 2 s, 4 processes',
    configured: per(40, 2),
    processes: 4,
    ours: ['Paceline, RedisStore', 'Paceline, FileStore'],
    peers: ['axios-retry', 'ky', 'p-throttle', 'Bottleneck, minTime'],
  },
  {
    ...BASE,
    title: '100 per 2 s, nginx',
    server: NGINX,
    configured: per(100, 2),
    target: { refusals: 100, timeRatio: 1.5 },
  },
];

/** The one that the chart shows. */
export const CHARTED = COMPARISONS[1]!;

/** Processes that share a Redis and are told nothing else. */
export const FLEETS: Scenario[] = [
  { processes: 4, calls: 400, timeRatio: 1.1 },
  { processes: 32, calls: 384, timeRatio: 1.25 },
].map(({ processes, calls, timeRatio }) => ({
  title: `${processes} processes, ${calls / processes} calls each`,
  server: SERVER,
  calls,
  processes,
  exitsAtOnce: true,
  ours: ['Paceline, RedisStore'],
  peers: [],
  target: { refusals: 0, timeRatio },
}));

const OTHER_SERVERS: [headers: string, change: Partial<ExpressSpec>, calls: number][] = [
  ['legacy', { standardHeaders: false }, 200],
  ['draft-6', { standardHeaders: 'draft-6', legacyHeaders: false }, 200],
  ['draft-7', { standardHeaders: 'draft-7', legacyHeaders: false }, 200],
  ['draft-8', { ...per(120, 3), legacyHeaders: false }, 480],
  ['both', per(24, 1), 216],
  ['both', per(32, 1.5), 192],
];

/** What the client is told, as a multiple of the truth. */
export const SETTINGS = { 'Told the truth': 1, '2.5 times too much': 2.5, 'A quarter': 0.25 };

/** Paceline alone, on other limits, windows and headers, with a scenario for each setting. */
export const VARIANTS = OTHER_SERVERS.map(([headers, change, calls]) => {
  const server = { ...SERVER, ...change };
  const title = `${inWords(server)}, ${headers}`;
  const scenarios = Object.values(SETTINGS).map((factor): Scenario => {
    const configured = { requests: server.requests * factor, windowMs: server.windowMs };
    const told = `${title}, told ${configured.requests}`;
    return { ...BASE, title: told, server, configured, calls, peers: [] };
  });
  return { title, scenarios };
});
