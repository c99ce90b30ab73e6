import { TIME_UNITS } from './duration';
import * as vocabulary from './vocabulary';

/** What a header, or a parameter in its value, gives. */
export type Role =
  | 'limit'
  | 'remaining'
  | 'used'
  | 'reset'
  | 'window'
  | 'policy'
  | 'refill'
  | 'retry'
  | 'bucket'
  | 'unit';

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
  if (words.some((word) => vocabulary.OTHER_UNITS.has(word))) return false;
  return words.some((word) => word === 'time' || (word !== 'sec' && TIME_UNITS.has(word)));
}
