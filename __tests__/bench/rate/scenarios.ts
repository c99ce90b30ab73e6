import type { ClientName } from './clients';

export interface Rate {
  requests: number;
  windowMs: number;
}

interface Middleware extends Rate {
  /** Replies take this long, and it counts in the least possible time. */
  slowReplyMs?: number;
}

export interface FastifySpec extends Middleware {
  kind: 'fastify';
}

export interface ExpressSpec extends Middleware {
  kind: 'express';
  legacyHeaders: boolean;
  standardHeaders: 'draft-6' | 'draft-7' | 'draft-8' | false;
}

export type NodeServerSpec = ExpressSpec | FastifySpec;

export interface NginxSpec {
  kind: 'nginx';
  perSecond: number;
  burst: number;
}

export interface Scenario {
  title: string;
  server: NodeServerSpec | NginxSpec;
  /** The limit that the client is told, which need not be the server's. */
  configured?: Rate;
  /** Made all at once, and split evenly between the processes. */
  calls: number;
  processes: number;
  /** The clients that must reach the target, with no call lost. */
  ours: ClientName[];
  peers: ClientName[];
  target: { refusals: number; timeRatio: number };
}

/** What the server really allows. */
export function trueRate({ server }: Scenario): Rate {
  return server.kind === 'nginx'
    ? per(server.perSecond, 1)
    : per(server.requests, server.windowMs / 1000);
}

/** The time until the server could first have admitted the last call, plus a slow reply. */
export function leastMs({ server, calls }: Scenario): number {
  return server.kind === 'nginx'
    ? ((calls - 1 - server.burst) / server.perSecond) * 1000
    : (Math.ceil(calls / server.requests) - 1) * server.windowMs + (server.slowReplyMs ?? 0);
}

export function per(requests: number, seconds: number): Rate {
  return { requests, windowMs: seconds * 1000 };
}

function inWords({ requests, windowMs }: Rate): string {
  return `${requests} per ${windowMs / 1000} s`;
}

export const SERVER: ExpressSpec = {
  kind: 'express',
  ...per(40, 2),
  legacyHeaders: true,
  standardHeaders: 'draft-8',
};

const NGINX: NginxSpec = { kind: 'nginx', perSecond: 20, burst: 10 };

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
    title: `Configured ${inWords(configured)}`,
    configured,
  })),
  {
    ...BASE,
    title: '4 processes on one key',
    configured: per(40, 2),
    processes: 4,
    ours: ['Paceline, RedisStore', 'Paceline, FileStore'],
    peers: ['axios-retry', 'ky', 'p-throttle', 'Bottleneck, Redis'],
  },
  {
    ...BASE,
    title: 'nginx, no headers',
    server: NGINX,
    configured: per(100, 2),
    target: { refusals: 100, timeRatio: 1.5 },
  },
];

export const COMPARISONS_IN_WORDS =
  `${BASE.calls} calls at once. The server allows ${inWords(SERVER)}; ` +
  `nginx allows ${NGINX.perSecond} a second with a burst of ${NGINX.burst}.`;

const OTHER_SERVERS: [headers: string, change: Partial<ExpressSpec>, calls: number][] = [
  ['legacy only', { standardHeaders: false }, 200],
  ['draft-6', { standardHeaders: 'draft-6', legacyHeaders: false }, 200],
  ['draft-7', { standardHeaders: 'draft-7', legacyHeaders: false }, 200],
  ['draft-8', { ...per(120, 3), legacyHeaders: false }, 480],
  ['legacy and draft-8', per(24, 1), 216],
  ['legacy and draft-8', per(32, 1.5), 192],
];

/** Paceline alone, on other limits, windows and headers, configured right, too high and too low. */
export const VARIANTS: Scenario[] = OTHER_SERVERS.flatMap(([headers, change, calls]) => {
  const server = { ...SERVER, ...change };
  return [1, 2.5, 0.25].map((factor) => {
    const configured = { requests: server.requests * factor, windowMs: server.windowMs };
    const title = `${inWords(server)}, ${headers}; configured ${configured.requests}`;
    return { ...BASE, title, server, configured, calls, peers: [] };
  });
});
