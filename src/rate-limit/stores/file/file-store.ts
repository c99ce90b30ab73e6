import { resolve } from 'node:path';
import * as is from '../../../checks/checks';
import { BoundedMap } from '../../../support/bounded-map';
import type { Exchange, RateLimitStore, Verdict } from '../../ledger/protocol';
import type { SharedLedger } from '../../ledger/shared-ledger';
import { restoreLedger, saveLedger, upgradeLedger } from '../../ledger/snapshot';
import { toJson } from '../json';
import {
  FileFullError,
  formatContents,
  MAX_FILE_BYTES,
  readContents,
  type SavedKey,
} from './contents';
import { advanceClock } from './host-clock';
import { updateFile, type Update } from './locked-file';

/** A full file must have this much to spare again, or it would be full after the next call. */
const HEADROOM_BYTES = 16 * 1024;
const MAX_REFUSED_KEYS = 1000;

/** Options of {@link FileStore}. */
export interface FileStoreOptions {
  /** The file, on a local disk. It and its folder are created on first use. */
  path: string;
}

const checkOptions = is.shape<FileStoreOptions>({ path: is.checkedElsewhere });

function ledgerOf(saved: SavedKey | undefined): SharedLedger {
  if (!saved) return restoreLedger();
  if ('ledger' in saved) return restoreLedger({ ...saved.ledger, expiresAt: saved.expiresAt });
  return upgradeLedger(saved);
}

function applyExchange(
  path: string,
  key: string,
  exchange: Exchange,
  maxBytes = MAX_FILE_BYTES,
): Update<Verdict[]> {
  const contents = readContents(path);
  const clock = advanceClock(contents?.clock);
  const live = contents?.keys.filter(({ expiresAt }) => expiresAt > clock.now) ?? [];
  const ledger = ledgerOf(live.find((entry) => entry.key === key));

  const before = toJson(saveLedger(ledger, clock.now, { thin: true }));
  const result = ledger.exchange(exchange, clock.now);
  const saved = saveLedger(ledger, clock.now, { thin: true });
  // Most held claims move only the expiry, which already lies past the end of every hold.
  if (toJson(saved) === before) return { result };

  const others = live.filter((entry) => entry.key !== key);
  const keys = [...others, { key, expiresAt: ledger.expiresAt, ledger: saved }];
  return { result, text: formatContents(path, { clock, keys }, maxBytes) };
}

/**
 * One budget for the scripts, cron jobs and workers of one host.
 *
 * @example
 * ```ts
 * new MyService({ apiKey, rateLimit: { store: new FileStore({ path: '.cache/budget.json' }) } });
 * ```
 */
export class FileStore implements RateLimitStore {
  readonly #path: string;
  /** For each key, its latest exchange if the file had no room for it. */
  readonly #refused = new BoundedMap<string, Exchange>(MAX_REFUSED_KEYS);

  constructor(options: FileStoreOptions) {
    checkOptions(options, '');
    is.text(options.path, 'path');
    this.#path = resolve(options.path);
  }

  /** Called by the services that share the store. */
  async exchange(key: string, exchange: Exchange): Promise<Verdict[]> {
    const isCheck = exchange.claims.length + exchange.settlements.length === 0;
    const refused = isCheck && this.#refused.get(key);
    try {
      const verdicts = await updateFile(this.#path, (path) => {
        // A check writes nothing, and so would pass. It tries what did not fit, and drops the result.
        if (refused) applyExchange(path, key, refused, MAX_FILE_BYTES - HEADROOM_BYTES);
        return applyExchange(path, key, exchange);
      });
      if (!isCheck) this.#refused.delete(key);
      return verdicts;
    } catch (error) {
      if (error instanceof FileFullError && !isCheck) this.#refused.set(key, exchange);
      throw error;
    }
  }
}
