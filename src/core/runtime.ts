import { Monitor } from '../events/monitor';
import { JobMemory } from '../jobs/service';
import { Keyring } from '../pipeline/keyring';
import { Pipeline, type Seams } from '../pipeline/pipeline';
import { PluginHost } from '../plugins/plugin-host';
import { Gate } from '../rate-limit/gate/gate';
import { RetryBudget } from '../retry/budget';
import { Lifetime, type DisposeOptions } from '../retry/lifetime';
import { knownKeys } from '../auth/credential';
import { fingerprint } from '../auth/identity';
import { secretsIn } from '../http/redact';
import { now } from '../support/clock';
import type { ServiceOptions } from './options';
import { resolveSettings, type Settings } from './settings';
import { Wire } from '../transport/wire';

/** The parts of one service, wired together. */
export class Runtime {
  readonly settings: Settings;
  readonly seams: Seams;
  readonly gate: Gate;
  readonly wire: Wire;
  readonly monitor: Monitor;
  readonly pipeline: Pipeline;
  /** Aborts when the service is disposed. */
  readonly lifetime = new Lifetime();
  readonly jobs = new JobMemory(() => {
    const { figures, waiting } = this.gate;
    const remaining = figures.remainingAt(now());
    const rate = this.gate.spareRate();
    return { rate, limit: figures.limit, remaining, waiting, sent: this.monitor.counters.attempts };
  });
  readonly #plugins: PluginHost;
  readonly #keyring: Keyring;
  #disposal: Promise<void> | undefined;

  constructor(options: ServiceOptions, seams: Seams) {
    const settings = resolveSettings(options);
    const { logger } = settings;
    this.settings = settings;
    this.seams = seams;
    this.#keyring = new Keyring(settings, this.lifetime);
    this.wire = new Wire(settings, options);
    this.#plugins = new PluginHost(options.plugins ?? [], settings.json.parse);
    const monitor = (this.monitor = new Monitor(logger));
    this.gate = new Gate(settings.rateLimit, () => this.#storeKey(), monitor.emitGateEvent, logger);
    this.gate.names.keys = () => knownKeys(settings.credentials);
    const retryBudget = new RetryBudget(settings.retryBudget);
    const pacing = { gate: this.gate, retryBudget, monitor, lifetime: this.lifetime };
    this.pipeline = new Pipeline(settings, pacing, this.#plugins, this.wire, this.#keyring, seams);
  }

  dispose(options?: DisposeOptions): Promise<void> {
    const close = (): Promise<void> =>
      this.gate.close(this.lifetime.reason as Error).then(() => this.#plugins.dispose());
    return this.lifetime.end(options, () => (this.#disposal ??= close()));
  }

  /** Read once: a token that is renewed still draws on the same allowance. */
  async #storeKey(): Promise<string> {
    const { origin, headers } = this.settings;
    const keys = await this.#keyring.identify();
    const identity = keys.some(Boolean) ? keys : secretsIn(headers);
    return `${origin}#${await fingerprint(JSON.stringify(identity))}`;
  }
}
