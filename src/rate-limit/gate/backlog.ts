/** One attempt's part in the backlog. */
export interface Load {
  priority: number;
  share: string;
  /** What it will take, by the name of a line and a unit. */
  costs: Map<string, number>;
}

/** Shares whose totals are within about a tenth of each other are summed as one group. */
const GROUPS_PER_DOUBLING = 8;
/** What fractional costs leave over when they are added and taken away. */
const NOTHING = 1e-6;

interface Tally {
  byShare: Map<string, number>;
  groups: Map<string, { priority: number; cost: number; shares: number }>;
}

/** Sums the cost that waits, so that the part ahead of an attempt is found without a search. */
export class Backlog {
  readonly #tallies = new Map<string, Tally>();

  /** Adds a load, or with a `sign` of -1 takes it away. */
  count({ priority, share, costs }: Load, sign: 1 | -1): void {
    for (const [name, cost] of costs) {
      const tally: Tally = this.#tallies.get(name) ?? { byShare: new Map(), groups: new Map() };
      const before = tally.byShare.get(share) ?? 0;
      const after = before + sign * cost;
      regroup(tally, priority, before, -1);
      regroup(tally, priority, after, 1);
      if (after > NOTHING) tally.byShare.set(share, after);
      else tally.byShare.delete(share);
      if (tally.byShare.size > 0) this.#tallies.set(name, tally);
      else this.#tallies.delete(name);
    }
  }

  ofShare(name: string, share: string): number {
    return this.#tallies.get(name)?.byShare.get(share) ?? 0;
  }

  /** What has gone by the time that each share of `priority` has had `turns` of cost. */
  upTo(name: string, priority: number, turns: number): number {
    let total = 0;
    for (const group of this.#tallies.get(name)?.groups.values() ?? []) {
      if (group.priority > priority) total += group.cost;
      else if (group.priority === priority) total += Math.min(group.cost, turns * group.shares);
    }
    return total;
  }
}

function regroup({ groups }: Tally, priority: number, cost: number, sign: 1 | -1): void {
  if (cost <= NOTHING) return;
  const key = `${priority} ${Math.floor(GROUPS_PER_DOUBLING * Math.log2(cost))}`;
  const group = groups.get(key) ?? { priority, cost: 0, shares: 0 };
  group.cost += sign * cost;
  group.shares += sign;
  if (group.shares > 0) groups.set(key, group);
  else groups.delete(key);
}
