import { resolve } from 'node:path';
import * as is from '../../../checks/checks';
import { BoundedMap } from '../../../support/bounded-map';
import { isHold, type Exchange, type RateLimitStore, type Verdict } from '../../ledger/protocol';
import type { SharedLedger } from '../../ledger/shared-ledger';
import { toJson } from '../json';
import { restoreLedger, restoreVersion1, restoreVersion2, saveLedger } from '../saved-ledger';
import {
  FileFullError,
  formatContents,
  MAX_FILE_BYTES,
  readContents,
  type SavedKey,
} from './contents';
import { advanceClock } from './host-clock';
import { updateFile, type Update } from './locked-file';
import { Shelf } from './shelf';

/** A full file must have this much to spare again, or it would be full after the next call. */
const HEADROOM_BYTES = 16 * 1024;
const MAX_REFUSED_KEYS = 1000;
const THIN = { thin: true };

/** Options of {@link FileStore}. */
export interface FileStoreOptions {
  /** The file, on a local disk. It and its folder are created on first use. */
  path: string;
}

const checkOptions = is.shape<FileStoreOptions>({ path: is.checkedElsewhere });

function ledgerOf(saved: SavedKey | undefined, shelf: Shelf): SharedLedger {
  if (!saved) return restoreLedger();
  if ('accounts' in saved) return restoreVersion1(saved);
  if ('ledger' in saved) return restoreVersion2(saved.ledger, saved.expiresAt);
  return restoreLedger({ ...saved, budgets: shelf.fetch(saved.budgets) });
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
  const found = live.find((entry) => entry.key === key);
  const mark = found && 'shelf' in found ? found.shelf : undefined;
  const shelf = new Shelf(path, mark, exchange, clock.now);
  const ledger = ledgerOf(found, shelf);

  // Most held claims move only the expiry, which already lies past the end of every hold.
  const mayStay = exchange.settlements.length === 0;
  const before = mayStay && toJson({ ...saveLedger(ledger, clock.now, THIN), expiresAt: 0 });
  const result = ledger.exchange(exchange, clock.now);
  const saved = saveLedger(ledger, clock.now, THIN);
  if (mayStay && result.every(isHold) && toJson({ ...saved, expiresAt: 0 }) === before)
    return { result };

  const budgets = shelf.putAway(saved.budgets);
  const others = live.filter((entry) => entry !== found);
  const keys = [...others, { key, ...saved, budgets, shelf: shelf.mark }];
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
