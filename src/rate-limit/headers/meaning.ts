import { REQUESTS, toUnit } from '../units';
import { TIME_UNITS } from './duration';
import * as vocabulary from './vocabulary';

/** What a header, or a parameter in its value, gives. */
export type Role = 'limit' | 'remaining' | 'used' | 'reset' | 'window' | 'refill' | ControlRole;
type ControlRole = 'policy' | 'retry' | 'bucket' | 'unit';

/** Words that give a role. An earlier tier wins, and within a tier the last word of the name. */
const TIERS: [Role, ReadonlySet<string>][][] = [
  [['reset', vocabulary.RESET]],
  [['remaining', vocabulary.REMAINING]],
  [['refill', vocabulary.REFILL]],
  [
    ['used', vocabulary.USED],
    ['limit', vocabulary.LIMIT],
    ['window', vocabulary.WINDOW],
    ['policy', vocabulary.POLICY],
  ],
  [
    ['used', vocabulary.VAGUE_USED],
    ['limit', vocabulary.VAGUE_LIMIT],
  ],
];

export const hasAny = (words: readonly string[], wanted: ReadonlySet<string>): boolean =>
  words.some((word) => wanted.has(word));

/** Whether the word can give a name its role. */
export function isRoleWord(word: string): boolean {
  return TIERS.some((tier) => tier.some(([, words]) => words.has(word)));
}

/** The figure of a quota that these words name, if any. */
export function roleOf(words: readonly string[]): Role | undefined {
  // In `limit-per-window`, the last word only qualifies the first.
  const lastFirst = words.filter((_, index) => words[index - 1] !== 'per').reverse();
  for (const tier of TIERS) {
    for (const word of lastFirst) {
      const role = tier.find(([, roleWords]) => roleWords.has(word))?.[0];
      if (role) return role === 'remaining' && namesTime(words) ? 'reset' : role;
    }
  }
  return undefined;
}

/** `seconds-remaining` and `time-left` count down to a reset; `audio-seconds` are a quota. */
function namesTime(words: readonly string[]): boolean {
  if (hasAny(words, vocabulary.OTHER_UNITS)) return false;
  return words.some((word) => word === 'time' || (word !== 'sec' && TIME_UNITS.has(word)));
}

/** The usual spelling of a word that names a unit; any other word as it is. */
export function spellUnit(word: string): string {
  return vocabulary.UNITS.find((spellings) => spellings.includes(word))?.[0] ?? word;
}

/** What the words of a name say that its quota counts. The earlier of `UNITS` wins. */
export function unitIn(words: readonly string[]): string | undefined {
  const has = (...wanted: readonly string[]): boolean => wanted.some((w) => words.includes(w));
  const unit = vocabulary.UNITS.find((spellings) => has(...spellings))?.[0];
  if (!unit) return has(...vocabulary.REQUESTS) ? REQUESTS : undefined;
  if (unit === 'concurrency') return unit;
  const side = has('input', 'prompt') ? 'input' : has('output', 'completion') ? 'output' : '';
  return side + unit + (unit === 'audio' && has('seconds') ? 'seconds' : '');
}

/** A unit that the server states, as in `qu="content-bytes"`. One of its own keeps its name. */
export function parseUnit(text: string): string | undefined {
  const words = vocabulary.splitWords(text.toLowerCase());
  const unit = unitIn(words);
  const isSpelling = words.length === 1 || unit === 'concurrency' || /put/.test(unit ?? '');
  return (isSpelling && unit) || toUnit(text) || undefined;
}

/** Whether this is the unit of something other than requests. */
export function isOtherUnit(unit: string | undefined): boolean {
  return unit !== undefined && unit !== REQUESTS;
}
