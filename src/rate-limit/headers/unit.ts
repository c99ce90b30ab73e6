import { REQUESTS, toUnit } from '../units';
import * as vocabulary from './vocabulary';
import { splitWords } from './words';

/** The unit of a quota of calls in flight. */
const CONCURRENCY = 'concurrency';

/** The usual spelling of a word that names a unit; any other word as it is. */
export function spellUnit(word: string): string {
  return vocabulary.UNITS.find((spellings) => spellings.includes(word))?.[0] ?? word;
}

/** What the words of a name say that its quota counts. The earlier of `UNITS` wins. */
export function unitIn(words: readonly string[]): string | undefined {
  const has = (...wanted: readonly string[]): boolean => wanted.some((w) => words.includes(w));
  const unit = vocabulary.UNITS.find((spellings) => has(...spellings))?.[0];
  if (!unit) return has(...vocabulary.REQUESTS) ? REQUESTS : undefined;
  if (unit === CONCURRENCY) return unit;
  const side = has('input', 'prompt') ? 'input' : has('output', 'completion') ? 'output' : '';
  return side + unit + (unit === 'audio' && has('seconds') ? 'seconds' : '');
}

/** A unit that the server states, as in `qu="content-bytes"`. One of its own keeps its name. */
export function parseUnit(text: string): string | undefined {
  const words = splitWords(text.toLowerCase());
  const unit = unitIn(words);
  const isSpelling = words.length === 1 || unit === CONCURRENCY || /put/.test(unit ?? '');
  return (isSpelling && unit) || toUnit(text) || undefined;
}

/** Whether this is the unit of something other than requests. */
export function isOtherUnit(unit: string | undefined): boolean {
  return unit !== undefined && unit !== REQUESTS;
}
