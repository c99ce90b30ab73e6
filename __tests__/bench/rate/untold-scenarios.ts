import type { ClientName } from './clients';
import { per, SERVER, type ExpressSpec, type Scenario } from './scenarios';

const PEERS: ClientName[] = [
  'AWS adaptive',
  'Bottleneck told the rate, minTime',
  'Bottleneck told the rate, reservoir',
];

const BASE = {
  calls: 200,
  processes: 1,
  peers: PEERS,
  target: { refusals: 0, timeRatio: 1.2 },
};

/** What express-rate-limit sends unless asked: a reset in epoch seconds, rounded up. */
const DEFAULT_HEADERS: ExpressSpec = { ...SERVER, standardHeaders: false };
/** That rounding can hide half of a 2 s window, so more time is allowed. */
const ROUNDED_TARGET = { refusals: 0, timeRatio: 1.3 };

const NO_LIMIT: ClientName[] = ['Paceline, createClient', 'Paceline, requests: 0'];

/** Real servers whose limit the client does not know, knows wrongly, or shares unawares. */
export const UNTOLD: Scenario[] = [
  {
    ...BASE,
    title: '@fastify/rate-limit, 200 calls at 40 per 2 s',
    server: { kind: 'fastify', ...per(40, 2) },
    ours: ['Paceline, a bare subclass'],
  },
  {
    ...BASE,
    title: 'express-rate-limit, default headers, 200 calls at 40 per 2 s',
    server: DEFAULT_HEADERS,
    ours: ['Paceline, a bare subclass'],
    target: ROUNDED_TARGET,
  },
  {
    ...BASE,
    title: 'No limit set, 80 calls at 20 per 2 s',
    server: { ...SERVER, ...per(20, 2) },
    calls: 80,
    ours: NO_LIMIT,
  },
  {
    ...BASE,
    title: 'No limit set, default headers, 80 calls at 20 per 2 s',
    server: { ...DEFAULT_HEADERS, ...per(20, 2) },
    calls: 80,
    ours: NO_LIMIT,
    // They read no figures, so their rows would be those above.
    peers: [],
    target: ROUNDED_TARGET,
  },
  {
    // The window outlasts a reply, or no client could learn the limit in time to use the first one.
    // It is still short enough that counting each window from a reply would take 1.36x, and miss.
    ...BASE,
    title: 'Replies take 2 s, 200 calls at 40 per 5 s, told 100',
    server: { ...SERVER, ...per(40, 5), slowReplyMs: 2000 },
    configured: per(100, 5),
    ours: ['Paceline, a limit set'],
  },
  {
    ...BASE,
    title: '4 processes, no store, 400 calls at 40 per 2 s',
    server: SERVER,
    calls: 400,
    processes: 4,
    // Each process is told the whole limit, or nothing.
    configured: per(40, 2),
    ours: ['Paceline, a limit set', 'Paceline, a bare subclass'],
    target: { refusals: 60, timeRatio: 1.2 },
  },
];
