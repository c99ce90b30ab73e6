/**
 * A local API with a rate limit, jobs, pages and scripted faults, and virtual time for long waits.
 * @module testing
 */
export { createTestApi, type InMemoryTestApi } from './api/adapter';
export type { TestFault, TestFaultScript } from './api/faults';
export type { TestHeaderStyle } from './api/header-styles';
export type { TestJobFormat } from './api/job-formats';
export type { TestJobs } from './api/jobs';
export type { TestLatency } from './api/latency';
export type { TestAlgorithm } from './api/limiters';
export type { TestLogEntry } from './api/log';
export type { TestApi, TestApiOptions, TestRefusal, TestStats } from './api/options';
export type { TestOutage } from './api/outages';
export type { TestPages, TestPageStyle } from './api/pages';
export type { TestCounting, TestQuota } from './api/quota';
export type { TestBucket, TestRateLimit } from './api/rate-limit';
export type { TestHeaderOptions } from './api/rate-limit-headers';
export type { TestReply } from './api/reply';
export type { TestCost, TestQuotaState, TestRequest } from './api/request';
export type { TestHandler, TestRoutes } from './api/router';
export { startTestApi, type TestServer } from './api/server';
export {
  createFaultyStore,
  type TestStore,
  type TestStoreFault,
  type TestStoreOptions,
} from './faulty-store';
export { sleepMachine, stepWallClock } from './virtual-time/machine';
export { withVirtualTime, type VirtualTimeOptions } from './virtual-time/with-virtual-time';
