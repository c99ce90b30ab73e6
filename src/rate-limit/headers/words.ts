import { parseDuration, PERIODS } from './duration';
import {
  FILLER,
  LIMIT,
  OTHER_UNITS,
  OWNERS,
  PHRASES,
  REMAINING,
  REQUESTS,
  RESET,
} from './vocabulary';

const JOINABLE = [OWNERS, REQUESTS, OTHER_UNITS, LIMIT, REMAINING, RESET, FILLER, PERIODS.keys()]
  .flatMap((list) => [...list])
  .concat('retry', 'input', 'output')
  .sort((a, b) => b.length - a.length);
const JOINABLE_WORD = new RegExp(JOINABLE.join('|'), 'gy');
const ROLE_SUFFIX = /^(.{2,})(limit|remaining|reset|quota)$/;

/** The words of a lower-case name. `rate-limit` and spans such as `15-min` count as one. */
export function splitWords(name: string): string[] {
  const pieces = PHRASES.reduce(
    (text, [phrase, meaning]) => text.replace(phrase, meaning),
    name.replace(/[^a-z0-9]/g, '-'),
  )
    .split('-')
    .filter(Boolean)
    .flatMap(splitCompound);

  const words: string[] = [];
  for (const piece of pieces) {
    const last = words.at(-1) ?? '';
    const isSpan = /^\d+$/.test(last) && parseDuration(last + piece) !== undefined;
    if (isSpan) words[words.length - 1] = last + piece;
    else words.push(piece);
  }
  return words;
}

/** Takes apart words that were written as one, such as `daylimit` and `resettime`. */
function splitCompound(word: string): string[] {
  if (word === 'ratelimit') return [word];
  const known = word.match(JOINABLE_WORD);
  if (known?.join('') === word) return known;
  const [, head, role] = ROLE_SUFFIX.exec(word) ?? [];
  return head && role ? [...splitCompound(head), role] : [word];
}
