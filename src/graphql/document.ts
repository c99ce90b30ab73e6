/** Strings and comments, which may hold anything, then names and brackets. */
const TOKEN = /"""(?:\\"""|[^])*?"""|"(?:\\.|[^"\\\n])*"|#[^\r\n]*|[@$]?[_A-Za-z]\w*|[{}()]/g;

/** Each top-level definition, as the words before its body: `['mutation', 'AddUser']`. */
function definitions(document: string): string[][] {
  const found: string[][] = [];
  let words: string[] = [];
  let depth = 0;
  for (const [token] of document.matchAll(TOKEN)) {
    if (token === '{' && depth === 0) {
      found.push(words);
      words = [];
    }
    if (token === '{' || token === '(') depth++;
    else if (token === '}' || token === ')') depth--;
    else if (depth === 0 && /^\w/.test(token)) words.push(token);
  }
  return found;
}

/** Whether the operation that will run only reads. When in doubt, it does not. */
export function isQuery(document: string, operationName?: string): boolean {
  const operations = definitions(document).filter(
    ([kind, name]) => kind !== 'fragment' && (!operationName || name === operationName),
  );
  return operations.length > 0 && operations.every(([kind = 'query']) => kind === 'query');
}

/**
 * Marks a GraphQL document for editors, and gives it as a string. Interpolate only fragments:
 * users' text belongs in `variables`.
 */
export function gql(parts: TemplateStringsArray, ...fragments: string[]): string {
  return String.raw({ raw: parts }, ...fragments);
}
