/** A list such as `300/3000/12000`. With two figures it would be a fraction. */
const SLASH_LIST = /^\d{1,15}(?:\/\d{1,15}){2,15}$/;

/** Splits `a;x=1, b` into `[['a', 'x=1'], ['b']]`. Separators inside quotes are text. */
export function splitList(value: string): string[][] {
  const text = SLASH_LIST.test(value) ? value.replaceAll('/', ',') : value;
  const items: string[][] = [];
  let parts: string[] = [];
  let start = 0;
  let isQuoted = false;

  for (let at = 0; at <= text.length; at++) {
    const char = text[at];
    if (char === '"') isQuoted = !isQuoted;
    else if (isQuoted && char === '\\') at++;
    else if (char === undefined || (!isQuoted && (char === ',' || char === ';'))) {
      parts.push(text.slice(start, at).trim());
      start = at + 1;
      if (char === ';') continue;
      items.push(parts);
      parts = [];
    }
  }
  return items;
}

/** The text inside a pair of double quotes, or the text itself. */
export function unquote(text: string): string {
  return text.length > 1 && text.startsWith('"') && text.endsWith('"') ? text.slice(1, -1) : text;
}
