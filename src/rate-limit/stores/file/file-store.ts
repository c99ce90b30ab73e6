import { resolve } from 'node:path';
import * as is from '../../../checks/checks';
import type { Exchange, RateLimitStore, Verdict } from '../../ledger/protocol';
import { toJson } from '../json';
import { formatContents, readContents } from './contents';
import { advanceClock } from './host-clock';
import { updateFile, type Update } from './locked-file';
import { restoreLedger, saveLedger } from '../../ledger/snapshot';

/** Options of {@link FileStore}. */
export interface FileStoreOptions {
  /** The file, on a local disk. It and its folder are created on first use. */
  path: string;
}

const checkOptions = is.shape<FileStoreOptions>({ path: is.checkedElsewhere });

function applyExchange(path: string, key: string, exchange: Exchange): Update<Verdict[]> {
  const contents = readContents(path);
  const clock = advanceClock(contents?.clock);
  const live = contents?.keys.filter(({ expiresAt }) => expiresAt > clock.now) ?? [];
  const ledger = restoreLedger(live.find((entry) => entry.key === key));

  const before = toJson(saveLedger(ledger, clock.now));
  const result = ledger.exchange(exchange, clock.now);
  const saved = saveLedger(ledger, clock.now);
  // A held claim moves only the expiry, which already lies past the end of every hold.
  if (toJson(saved) === before) return { result };

  const others = live.filter((entry) => entry.key !== key);
  const keys = [...others, { key, expiresAt: ledger.expiresAt, ...saved }];
  return { result, text: formatContents(path, { clock, keys }) };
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

  constructor(options: FileStoreOptions) {
    checkOptions(options, '');
    is.text(options.path, 'path');
    this.#path = resolve(options.path);
  }

  /** Called by the services that share the store. */
  exchange(key: string, exchange: Exchange): Promise<Verdict[]> {
    return updateFile(this.#path, (path) => applyExchange(path, key, exchange));
  }
}
