import { holdsSecret, isSensitiveName, redact, secretsIn } from '../../http/redact';
import { BoundedMap } from '../../support/bounded-map';
import { shortHash } from '../../support/hash';
import type { CallName } from '../events';
import { MAX_BUDGETS } from '../ledger/ledger';
import type { Demand } from './demand';
import { MAX_ROUTES, type RouteKeys } from './route-map';

/** A key's prefix, a long run, or more text than a name has. */
const LIKE_KEY = /^(?:[spr]k|gh.|xox.)[-_]|[a-zA-Z\d]{24}|^[^]{81}/;
/** What an id or an address has: digits or capitals in among small letters, or an odd sign. */
const LIKE_ID = /(?=[a-zA-Z\d]{8})[a-zA-Z]*\d+[a-zA-Z]|(?:[a-z][A-Z][a-zA-Z]*?){3}|[@=+%]/;

function mayBeSecret(text: string): boolean {
  return LIKE_KEY.test(text) || LIKE_ID.test(text);
}

/** A route that was called with a model, and the configured bucket that it goes to. */
interface ModelRoute {
  readonly model: string;
  readonly route: RouteKeys;
  readonly bucket: string;
}

/** Names calls and partitions for people to read, without their secrets. */
export class Names {
  /** The client's own keys. Those in a request's headers and query are found there. */
  keys = (): string[] => [];
  /** By the end of their budgets' names. */
  readonly #partitions = new BoundedMap<string, string>(MAX_BUDGETS);
  readonly models = new BoundedMap<string, ModelRoute>(MAX_ROUTES);

  note(demand: Demand): void {
    const { partition, suffix, route, buckets } = demand;
    if (route.model && !this.models.has(route.inPartition)) {
      const model = this.ofCall(demand).model!;
      this.models.set(route.inPartition, { model, route, bucket: buckets[0]! });
    }
    if (!partition || this.#partitions.has(suffix)) return;
    this.#partitions.set(suffix, shown(partition, this.#secretsOf(demand)));
  }

  /** Takes apart a budget's name, `bucket@partition~policy`. */
  ofBudget(name: string): { bucket: string; partition?: string } {
    const [, bucket = name, suffix] = /^(.*?)(@\w{14})?(?:~.*)?$/.exec(name) ?? [];
    if (!suffix) return { bucket };
    return { bucket, partition: this.#partitions.get(suffix) ?? `#${suffix.slice(1)}` };
  }

  ofCall(demand: Demand): CallName {
    const { route, priority, tenant, suffix } = demand;
    const secrets = this.#secretsOf(demand);
    const path = redact(route.path, secrets).replace(/[^/]+/g, (part) =>
      mayBeSecret(part) ? ':id' : part,
    );
    const name: CallName = { method: route.method, path, priority };
    if (tenant) name.tenant = shown(tenant, secrets);
    // Models have names that look like ids, such as `claude-3-5-sonnet@20241022`.
    if (route.model) name.model = shown(route.model, secrets, LIKE_KEY.test(route.model));
    if (suffix) name.partition = this.ofBudget(suffix).partition;
    return name;
  }

  #secretsOf({ headers, query }: Demand): string[] {
    return [...this.keys(), ...secretsIn(headers, query)];
  }
}

function shown(name: string, secrets: string[], isSuspect = mayBeSecret(name)): string {
  const isHidden = isSuspect || isSensitiveName(name) || holdsSecret(name, secrets);
  return isHidden ? `#${shortHash(name)}` : name;
}
