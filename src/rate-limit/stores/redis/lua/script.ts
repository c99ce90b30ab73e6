import { ACCOUNT } from './account';
import { BUDGET } from './budget';
import { JSON_CODEC } from './json';
import { LEDGER } from './ledger';
import { METER } from './meter';
import { PACE } from './pace';
import { SHARED_LEDGER } from './shared-ledger';
import { STORAGE } from './storage';
import { TOKEN_METER } from './token-meter';
import { WINDOW_METER } from './window-meter';

/**
 * `SharedLedger` in Lua. Each part after the first two mirrors the TypeScript file of its name,
 * which gives the reasons for what it does. A differential test keeps the two in step.
 */
export const SCRIPT = [
  'local min, max, INFINITY = math.min, math.max, math.huge',
  JSON_CODEC,
  STORAGE,
  METER,
  WINDOW_METER,
  TOKEN_METER,
  PACE,
  BUDGET,
  ACCOUNT,
  LEDGER,
  SHARED_LEDGER,
].join('\n');
