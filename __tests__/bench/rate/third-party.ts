import { per, SERVER, type ExpressSpec, type Scenario } from './scenarios';

/** What express-rate-limit sends unless asked: a reset in epoch seconds, rounded up. */
const EXPRESS: ExpressSpec = { ...SERVER, standardHeaders: false };
const BURST = per(15, 1);
const SUSTAINED = per(40, 4);

const BASE: Omit<Scenario, 'title' | 'server'> = {
  calls: 180,
  processes: 1,
  ours: ['Paceline, a bare subclass'],
  peers: ['AWS adaptive', 'Bottleneck, told: minTime', 'Bottleneck, told: reservoir'],
  // Most of these limiters hide something that only a refusal shows.
  target: { refusals: 30, timeRatio: 1.35 },
};

/** A server with no headers would never lift the default of 60 a minute. */
const SILENT: typeof BASE = { ...BASE, ours: ['Paceline, requests: 0'] };

/** Real limiters, as they come. Paceline is told nothing of their limit. */
export const THIRD_PARTY: Scenario[] = [
  {
    ...BASE,
    title: '@fastify/rate-limit, 40 per 2 s',
    server: { kind: 'fastify', ...per(40, 2) },
    calls: 200,
    target: { refusals: 0, timeRatio: 1.2 },
  },
  {
    ...BASE,
    title: 'express-rate-limit, 40 per 2 s',
    server: EXPRESS,
    calls: 200,
    ours: ['Paceline, a bare subclass', 'Paceline, createClient'],
    target: { refusals: 0, timeRatio: 1.3 },
  },
  {
    // The window outlasts a reply, or no client could learn the limit in time to use the first one.
    // It is still short enough that counting each window from a reply would take 1.36x, and miss.
    ...BASE,
    title: 'The same, 40 per 5 s, replies of 2 s',
    server: { ...SERVER, ...per(40, 5), slowReplyMs: 2000 },
    calls: 200,
    target: { refusals: 0, timeRatio: 1.2 },
  },
  {
    ...BASE,
    title: 'The same, 4 processes, no store',
    server: SERVER,
    calls: 400,
    processes: 4,
    target: { refusals: 60, timeRatio: 1.2 },
  },
  {
    ...BASE,
    title: 'Two stacked: 15 per 1 s, then 40 per 4 s',
    server: { ...EXPRESS, ...SUSTAINED, before: BURST },
  },
  {
    ...BASE,
    title: 'Two stacked, in the other order',
    server: { ...EXPRESS, ...BURST, before: SUSTAINED },
  },
  { ...BASE, title: 'NestJS throttler, 20 per 2 s', server: { kind: 'nestjs', ...per(20, 2) } },
  {
    ...BASE,
    title: 'Laravel, 30 per 10 s',
    server: { kind: 'laravel', ...per(30, 10) },
    calls: 120,
  },
  { ...BASE, title: 'Laravel, 6 per 2 s', server: { kind: 'laravel', ...per(6, 2) }, calls: 72 },
  {
    ...SILENT,
    title: 'nginx `limit_req`, 20 a second, burst 10',
    server: { kind: 'nginx', perSecond: 20, burst: 10 },
    calls: 300,
  },
  {
    ...SILENT,
    title: 'nginx `limit_conn` 10, replies of 0.5 s',
    server: { kind: 'nginx-conn', atOnce: 10, slowReplyMs: 500 },
    calls: 250,
  },
];
