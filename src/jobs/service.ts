import { routePattern, withoutQuery } from '../http/url';
import type { Monitor } from '../events/monitor';
import type { CallSettings } from '../pipeline/call-settings';
import type { NamingSettings } from '../pipeline/explain';
import type { Pipeline, Seams } from '../pipeline/pipeline';
import type { Logger } from '../support/logger';
import type { Lifetime } from '../retry/lifetime';
import { Submissions } from './submissions';
import { Crowding, type Allowance } from './timing/crowding';
import { JobKind } from './timing/job-kind';
import { JobKinds } from './timing/job-kinds';
import type { PollingPolicy } from './options';

/** What all the jobs of one service share. */
export class JobMemory {
  readonly submissions = new Submissions();
  readonly kinds = new JobKinds();
  readonly crowding: Crowding;

  constructor(allowance: () => Allowance) {
    this.crowding = new Crowding(allowance);
  }

  /** A job's kind: by its author's name for it, the route that started it, or where it is polled. */
  kindOf(statusUrl: string, name: string | undefined): JobKind {
    const { route, resumed } = this.submissions.get(statusUrl) ?? {};
    // Its age is unknown, so it can neither use what was learned nor add to it.
    if (resumed) return new JobKind();
    const folder = withoutQuery(statusUrl).replace(/[^/]+\/?$/, '');
    return this.kinds.named(name ?? route ?? routePattern(folder));
  }
}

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
