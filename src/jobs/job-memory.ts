import { withoutQuery } from '../http/url';
import { routePattern } from '../rate-limit/route-pattern';
import { Submissions } from './submissions';
import { Crowding, type Allowance } from './timing/crowding';
import { JobKind } from './timing/job-kind';
import { JobKinds } from './timing/job-kinds';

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
