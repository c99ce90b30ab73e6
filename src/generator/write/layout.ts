// Lays code out as Prettier would, for the few forms that an SDK has. Prettier itself would take
// longer than all the rest. Whatever comes from a description passes through `quote` or `comment`.
import { isIdentifier } from '../name/words';

const WIDTH = 100;
/** Control characters, line separators, and the marks that make an editor show text out of order. */
// eslint-disable-next-line no-control-regex
const UNSEEN = /[\0-\x08\x0b-\x1f\x7f-\x9f\u2028\u2029\u202a-\u202e\u2066-\u2069\ufeff]/g;

/** Items between brackets, on one line or each on its own. */
interface Bracketed {
  head: string;
  items: Code[];
  tail: string;
  /** The whole on one line, unless it must be broken. */
  flat: string | undefined;
  /** An object or array, which as a last argument opens on the line of the call. */
  isLiteral?: boolean;
  isCall?: boolean;
  /** Set where the one item goes on the line after the head if need be: how far it is indented. */
  step?: string;
  comment?: string | undefined;
}

export type Code = string | Bracketed;

const flatOf = (code: Code): string | undefined => (typeof code === 'string' ? code : code.flat);

function group(head: string, items: Code[], tail: string, pad = ''): Bracketed {
  const flats = items.map(flatOf);
  const inside = items.length > 0 ? pad + flats.join(', ') + pad : '';
  return { head, items, tail, flat: flats.includes(undefined) ? undefined : head + inside + tail };
}

export const call = (name: string, ...items: Code[]): Code => ({
  ...group(`${name}(`, items, ')'),
  isCall: true,
});

const lead = (head: string, code: Code, step: string): Code => ({
  ...group(`${head} `, [code], ''),
  step,
});

export const arrow = (result: Code): Code => lead('() =>', result, '  ');

export const ifSet = (value: string, code: Code): Code => lead(`${value} &&`, code, '');

export const array = (items: Code[]): Code => ({ ...group('[', items, ']'), isLiteral: true });

export const object = (items: Code[]): Code => ({
  ...group('{', items, '}', ' '),
  isLiteral: true,
});

/** An object with each property on its own line. */
export const block = (items: Code[], head = '{', tail = '}'): Code =>
  items.length > 0 ? { head, items, tail, flat: undefined, isLiteral: true } : head + tail;

export const parameters = (head: string, items: string[], tail: string): Code =>
  group(`${head}(`, items, `)${tail}`);

export function around(before: string, code: Code, after = ''): Code {
  if (typeof code === 'string') return before + code + after;
  const flat = code.flat === undefined ? undefined : before + code.flat + after;
  return { ...code, head: before + code.head, tail: code.tail + after, flat, isLiteral: false };
}

/** `code` under a doc comment, as an item of a block. */
export function documented(text: string | undefined, code: Code): Code {
  if (!text) return code;
  const own = typeof code === 'string' ? { head: code, items: [], tail: '', flat: code } : code;
  return { ...own, comment: text };
}

export function quote(text: string): string {
  const inside = JSON.stringify(text)
    .slice(1, -1)
    .replace(UNSEEN, (sign) => `\\u${sign.charCodeAt(0).toString(16).padStart(4, '0')}`);
  if (text.split("'").length > text.split('"').length) return `"${inside}"`;
  return `'${inside.replace(/\\.|'/g, (it) => (it === '\\"' ? '"' : it === "'" ? "\\'" : it))}'`;
}

/** As a plain key, `__proto__` would set the object's prototype. */
export const key = (name: string): string =>
  name === '__proto__' ? `[${quote(name)}]` : isIdentifier(name) ? name : quote(name);

export function property(name: string, value: Code): Code {
  if (name === 'body' && value === name) return name;
  const mayMove = typeof value === 'string' ? /^['"]/.test(value) : value.step === '';
  return mayMove ? lead(`${key(name)}:`, value, '  ') : around(`${key(name)}: `, value);
}

/** Plain data as code. Properties that are not set are left out. */
export function literal(value: unknown): Code {
  if (typeof value === 'string') return quote(value);
  if (Array.isArray(value)) return array(value.map(literal));
  if (typeof value !== 'object' || !value) return String(value);
  const entries =
    value instanceof Map ? [...(value as Map<string, unknown>)] : Object.entries(value);
  const set = entries.filter(([, item]) => item !== undefined);
  return object(set.map(([name, item]) => property(name, literal(item))));
}

/** The description's prose, in a form that can neither end a comment nor be a tag in it. */
export const prose = (text: string): string =>
  text
    .replace(/\r\n?/g, '\n')
    .replace(UNSEEN, ' ')
    .replace(/\*(?=\/)/g, '*\\')
    .replace(/(?<![\w.])@/g, '\\@')
    .trim();

function wrap(line: string, width: number): string[] {
  const lines: string[] = [];
  let start = 0;
  while (line.length - start > width) {
    const before = start + line.slice(start, start + width + 1).lastIndexOf(' ');
    const end = before > start ? before : line.indexOf(' ', start + width);
    if (end < 0) break;
    lines.push(line.slice(start, end));
    start = end + 1;
  }
  return [...lines, line.slice(start)];
}

/** @param text - With the description's parts passed through `prose`. */
export function comment(text: string | undefined, indent = ''): string {
  if (!text) return '';
  if (!text.includes('\n') && indent.length + text.length + 7 <= WIDTH) {
    return `${indent}/** ${text} */\n`;
  }
  const lines = text.split('\n').flatMap((line, n, all) => {
    // A table's row cannot be broken, and a paragraph that its author wrapped would turn ragged.
    const isKept = line.startsWith('|') || (all[n + 1] && line.length <= WIDTH + 25);
    return isKept ? line : wrap(line, WIDTH - indent.length - 3);
  });
  const body = lines.map((line) => `${`${indent} * ${line}`.trimEnd()}\n`).join('');
  return `${indent}/**\n${body}${indent} */\n`;
}

export const fits = (line: string): boolean => line.length <= WIDTH;

/** `start` and `end` on one line, or else on two. */
export const layPair = (start: string, end: string, indent = ''): string =>
  `${indent}${start}${fits(`${indent}${start} ${end}`) ? ' ' : `\n${indent}  `}${end}\n`;

/** A statement that ends in `callee(() => result)`, where `start` ends in an equals sign. */
export function layLazy(start: string, callee: string, result: Code): string {
  const whole = call(callee, arrow(result));
  const opened = (head: string, indent: string): string =>
    `${indent}${head}(() =>\n${lay(result, `${indent}  `, ',')}${indent});\n`;
  if (fits(`${start} ${flatOf(whole)};`)) return `${start} ${flatOf(whole)};\n`;
  if (fits(`${start} ${callee}(() =>`)) return opened(`${start} ${callee}`, '');
  if (fits(`${start} ${callee}(`)) return lay(around(`${start} `, whole), '', ';');
  return `${start}\n${fits(`  ${flatOf(whole)};`) ? lay(whole, '  ', ';') : opened(callee, '  ')}`;
}

/** The lines of `code`, with `after` on the last. */
export function lay(code: Code, indent = '', after = ''): string {
  if (typeof code === 'string') return `${indent}${code}${after}\n`;
  const { head, items, tail, flat } = code;
  const docs = comment(code.comment, indent);
  if (flat !== undefined && (items.length === 0 || fits(indent + flat + after))) {
    return docs + lay(flat, indent, after);
  }
  const last = items.at(-1)!;
  if (code.step !== undefined) {
    return docs + lay(head.trimEnd(), indent) + lay(last, indent + code.step, after);
  }
  if (code.isCall && typeof last !== 'string' && last.isLiteral) {
    const others = items.slice(0, -1).map(flatOf);
    const opening = head + [...others, last.head].join(', ');
    if (!others.includes(undefined) && fits(indent + opening)) {
      const hugged = { head: opening, items: last.items, tail: last.tail + tail, flat: undefined };
      return docs + lay(hugged, indent, after);
    }
  }
  const inside = items.map((item) => lay(item, `${indent}  `, ',')).join('');
  return `${docs}${indent}${head}\n${inside}${indent}${tail}${after}\n`;
}

/** `start` and a type, which is a union of `members`. */
export function layType(start: string, members: string[], indent = ''): string {
  const flat = `${members.join(' | ')};`;
  if (members.length === 1) return `${indent}${start} ${flat}\n`;
  if (fits(`${indent}  ${flat}`)) return layPair(start, flat, indent);
  return `${indent}${start}\n${members.map((it) => `${indent}  | ${it}`).join('\n')};\n`;
}
