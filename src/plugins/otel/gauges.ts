import type { Attributes, BatchObservableResult, Meter, ObservableGauge } from '@opentelemetry/api';
import { describePacing } from '../../events/describe/describe-pacing';
import type { PacingDescription, QuotaDescription } from '../../events/describe/description';
import type { Telemetry } from '../../events/telemetry';

type PacedClient = Parameters<Telemetry['watch']>[0];

/** A client that is watched. Being watched does not keep it alive. */
export interface Watched {
  readonly client: WeakRef<PacedClient>;
  /** Clients of one name are reported as one. */
  name(): string;
}

/** Each quota is a series of its own, and a server can name thousands of buckets. */
const MAX_QUOTAS = 50;

interface GaugeOf<Subject> {
  unit: string;
  description: string;
  read(subject: Subject): number | undefined;
}

const longestS = (values: number[]): number => values.reduce((a, b) => Math.max(a, b), 0) / 1000;

const CLIENT_GAUGES: Record<string, GaugeOf<PacingDescription[]>> = {
  'paceline.queue.size': {
    unit: '{request}',
    description: 'Attempts that wait at the gate.',
    read: (all) => all.reduce((total, { waiting }) => total + waiting, 0),
  },
  'paceline.queue.oldest_wait': {
    unit: 's',
    description: 'How long the oldest attempt at the gate has waited.',
    read: (all) => longestS(all.map(({ oldestWaitMs }) => oldestWaitMs)),
  },
  'paceline.queue.expected_end': {
    unit: 's',
    description: 'How long until the last attempt at the gate is expected to go.',
    read: (all) => longestS(all.map(({ expectedEndMs }) => expectedEndMs)),
  },
  'paceline.outage': {
    unit: '1',
    description: '1 while the server fails and the queue is held.',
    read: (all) => Number(all.some(({ outage }) => outage)),
  },
  'paceline.store.fallback': {
    unit: '1',
    description: '1 while the store is down.',
    read: (all) => Number(all.some(({ storeFallback }) => storeFallback)),
  },
};

const QUOTA_GAUGES: Record<string, GaugeOf<QuotaDescription>> = {
  'paceline.quota.limit': {
    unit: '{unit}',
    description: 'The whole allowance.',
    read: ({ limit }) => limit,
  },
  'paceline.quota.remaining': {
    unit: '{unit}',
    description: 'What is left of the allowance.',
    read: ({ remaining }) => remaining,
  },
  'paceline.quota.reset': {
    unit: 's',
    description: 'The time until more of the allowance comes.',
    read: ({ resetInMs }) => resetInMs && resetInMs / 1000,
  },
};

/** Partitions and credentials are too many to be attributes, so the tightest stands for its kind. */
function tightestByKind(descriptions: PacingDescription[]): [Attributes, QuotaDescription][] {
  const kinds = new Map<string, [Attributes, QuotaDescription]>();
  const quotas = descriptions.flatMap((description) => description.quotas);
  for (const quota of quotas.sort((a, b) => shareLeft(a) - shareLeft(b))) {
    const attributes = {
      ...(quota.origin && { 'server.address': new URL(quota.origin).hostname }),
      'paceline.quota.bucket': quota.bucket,
      'paceline.quota.unit': quota.unit,
      'paceline.quota.source': quota.source,
    };
    const key = JSON.stringify(attributes);
    if (!kinds.has(key)) kinds.set(key, [attributes, quota]);
    if (kinds.size === MAX_QUOTAS) break;
  }
  return [...kinds.values()];
}

const shareLeft = ({ limit = 1, remaining = limit }: QuotaDescription): number =>
  remaining / Math.max(1, limit);

/** What `describePacing` says of the clients of one meter, read at each collection. */
export class Gauges {
  static readonly #byMeter = new WeakMap<Meter, Gauges>();
  readonly #watched = new Set<Watched>();
  readonly #instruments = new Map<string, ObservableGauge>();
  #sweepAtSize = 0;

  /** One for each meter, or plugins would overwrite each other's series. */
  static of(meter: Meter): Gauges {
    const gauges = Gauges.#byMeter.get(meter) ?? new Gauges(meter);
    Gauges.#byMeter.set(meter, gauges);
    return gauges;
  }

  private constructor(meter: Meter) {
    for (const [name, gauge] of Object.entries({ ...CLIENT_GAUGES, ...QUOTA_GAUGES })) {
      const { unit, description } = gauge;
      this.#instruments.set(name, meter.createObservableGauge(name, { unit, description }));
    }
    meter.addBatchObservableCallback(
      (result) => this.#collect(result),
      [...this.#instruments.values()],
    );
  }

  add(watched: Watched): void {
    if (this.#watched.add(watched).size < this.#sweepAtSize) return;
    for (const each of this.#watched) if (!each.client.deref()) this.#watched.delete(each);
    this.#sweepAtSize = 2 * this.#watched.size;
  }

  delete(watched: Watched): void {
    this.#watched.delete(watched);
  }

  #collect(result: BatchObservableResult): void {
    const observe = <Subject>(
      gauges: Record<string, GaugeOf<Subject>>,
      subject: Subject,
      attributes: Attributes,
    ): void => {
      for (const [name, gauge] of Object.entries(gauges)) {
        const value = gauge.read(subject);
        if (value !== undefined) result.observe(this.#instruments.get(name)!, value, attributes);
      }
    };
    for (const [name, descriptions] of this.#describeByName()) {
      const client = { 'paceline.client': name };
      observe(CLIENT_GAUGES, descriptions, client);
      for (const [attributes, quota] of tightestByKind(descriptions))
        observe(QUOTA_GAUGES, quota, { ...client, ...attributes });
    }
  }

  #describeByName(): Map<string, PacingDescription[]> {
    const byName = new Map<string, PacingDescription[]>();
    for (const watched of this.#watched) {
      const client = watched.client.deref();
      if (!client) continue;
      const descriptions = byName.get(watched.name()) ?? [];
      byName.set(watched.name(), descriptions);
      descriptions.push(describePacing(client));
    }
    return byName;
  }
}
