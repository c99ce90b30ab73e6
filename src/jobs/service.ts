import type { Monitor } from '../events/monitor';
import type { CallSettings } from '../pipeline/call-settings';
import type { NamingSettings } from '../pipeline/explain';
import type { Pipeline, Seams } from '../pipeline/pipeline';
import type { Logger } from '../support/logger';
import type { Lifetime } from '../retry/lifetime';
import type { JobMemory } from './job-memory';
import type { PollingPolicy } from './options';

/** The settings of a service that shape its jobs. */
export interface JobSettings extends NamingSettings, Pick<CallSettings, 'deadlineMs' | 'retry'> {
  readonly logger: Logger;
  readonly polling: PollingPolicy;
}

/** What starting a job needs of its service. */
export interface JobOwner {
  readonly settings: JobSettings;
  readonly jobs: JobMemory;
}

/** What polling a job needs of its service. */
export interface PollingService extends JobOwner {
  readonly pipeline: Pick<Pipeline, 'run'>;
  readonly monitor: Pick<Monitor, 'emit'>;
  readonly seams: Pick<Seams, 'mapError'>;
  /** Aborts when the service is disposed. */
  readonly lifetime: Lifetime;
}
