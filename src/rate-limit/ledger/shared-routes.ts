import type { RouteFact } from './protocol';

const MAX_FACTS = 256;
/** So that names in a path, which look like so many routes, leave room for the other families. */
const MAX_SIBLINGS = 16;

/**
 * What a fleet has learned of its routes, for a process that has not met them yet. The list only
 * grows, so one number says how much of it a process has been told.
 */
export class SharedRoutes {
  readonly facts: RouteFact[] = [];
  /** Whether there is more to tell than that every route draws on the default bucket. */
  #matters = false;

  add(facts: readonly RouteFact[]): void {
    for (const fact of facts) {
      const [route, kind, counter, family] = fact;
      const siblings = this.facts.filter((other) => other[2] === counter && other[3] === family);
      const isFull = this.facts.length >= MAX_FACTS || siblings.length >= MAX_SIBLINGS;
      if (isFull || this.facts.some((other) => other[0] === route && other[1] === kind)) continue;
      this.#matters ||= kind === 'buckets' || counter !== (this.facts[0] ?? fact)[2];
      this.facts.push(fact);
    }
  }

  /** What is new to one who has been told `told` facts, if anything is. */
  after(told: number | undefined): { facts: RouteFact[]; told: number } | undefined {
    const { length } = this.facts;
    if (told === undefined || told === length || !this.#matters) return undefined;
    // One who was told more had it from a ledger that has since started afresh.
    return { facts: this.facts.slice(told > length ? 0 : told), told: length };
  }
}
