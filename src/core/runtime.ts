import { DisposedError, type SdkError } from '../errors';
import type { ServiceEvents, ServiceStats } from '../events/events';
import { JobMemory } from '../jobs/job-memory';
import type { PluginClient } from '../plugins/plugin';
import { PluginHost } from '../plugins/plugin-host';
import { Gate } from '../rate-limit/gate/gate';
import { RetryBudget } from '../retry/budget';
import { Emitter } from '../events/emitter';
import { fingerprint } from '../support/fingerprint';
import type { HttpResponse } from '../http/types';
import { secretsIn } from '../http/redact';
import { now } from '../support/clock';
import { Scope } from '../support/scope';
import type { ServiceOptions } from './options';
import { resolveSettings, type Settings } from './settings';
import { Wire } from '../transport/wire';

/** The service itself, with the methods that a subclass overrides. */
export interface Seams {
  client(): PluginClient;
  errorFor(response: HttpResponse): SdkError | undefined;
  mapError(error: SdkError): SdkError;
}

/** The parts of one service, wired together. */
export class Runtime {
  readonly settings: Settings;
  readonly seams: Seams;
  readonly gate: Gate;
  readonly wire: Wire;
  readonly plugins: PluginHost;
  readonly retryBudget: RetryBudget;
  readonly events: Emitter<ServiceEvents>;
  /** Aborts when the service is disposed. */
  readonly lifetime = new Scope();
  readonly counters: Omit<ServiceStats, 'waiting'> = {
    calls: 0,
    failures: 0,
    attempts: 0,
    retries: 0,
    refusals: 0,
    polls: 0,
    queued: 0,
    queuedMs: 0,
    storeOutages: 0,
    inFlight: 0,
  };
  readonly jobs = new JobMemory(() => {
    const { figures, waiting } = this.gate;
    const remaining = figures.remainingAt(now());
    const rate = this.gate.spareRate();
    return { rate, limit: figures.limit, remaining, waiting, sent: this.counters.attempts };
  });
  openCalls = 0;
  #disposal: Promise<void> | undefined;

  constructor(options: ServiceOptions, seams: Seams) {
    const settings = resolveSettings(options);
    const { logger } = settings;
    this.settings = settings;
    this.seams = seams;
    this.wire = new Wire(settings, options);
    this.plugins = new PluginHost(settings.plugins);
    this.retryBudget = new RetryBudget(settings.retryBudget);
    this.events = new Emitter((error) =>
      logger.error?.('Paceline: an event listener threw', error),
    );
    this.gate = new Gate(
      settings.rateLimit,
      () => this.#storeKey(),
      (name, event) => this.events.emit(name, event as ServiceEvents[typeof name]),
      logger,
    );
    this.events.on('queued', () => this.counters.queued++);
    this.events.on('poll', () => this.counters.polls++);
    this.events.on('storeDown', ({ error }) => {
      this.counters.storeOutages++;
      logger.warn?.(`Paceline: ${error.message}`);
    });
  }

  dispose(): Promise<void> {
    const reason = new DisposedError();
    this.lifetime.abort(reason);
    return (this.#disposal ??= this.gate.close(reason).then(() => this.plugins.dispose()));
  }

  /** Read once: a token that is renewed still draws on the same allowance. */
  async #storeKey(): Promise<string> {
    const { origin, credentials, headers } = this.settings;
    const keys = await Promise.all(credentials.map((credential) => credential.readKey()));
    const identity = keys.some(Boolean) ? keys : secretsIn(headers);
    return `${origin}#${await fingerprint(JSON.stringify(identity))}`;
  }
}
