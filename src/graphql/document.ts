import { ConfigurationError } from '../errors';

/** Strings and comments, which may hold anything, then words, then any sign but a comma. */
const TOKEN = /"""(?:\\"""|[^])*?"""|"(?:\\.|[^"\\\n])*"|#[^\r\n]*|[@$]?\w+|[^\s,]/g;

/** One top-level definition of a document. */
interface Definition {
  /** The words before its body: `['mutation', 'AddUser']`. */
  words: string[];
  /** All of it but white space, commas and comments, which have no meaning. */
  tokens: string[];
  start: number;
  end: number;
}

function definitions(document: string): Definition[] {
  const found: Definition[] = [];
  let current: Definition | undefined;
  let depth = 0;
  for (const { 0: token, index } of document.matchAll(TOKEN)) {
    if (token.startsWith('#')) continue;
    if (!current) found.push((current = { words: [], tokens: [], start: index, end: index }));
    current.tokens.push(token);
    current.end = index + token.length;
    if (token === '{' || token === '(') depth++;
    else if (token === '}' || token === ')') depth--;
    else if (depth === 0 && /^\w/.test(token)) current.words.push(token);
    if (token === '}' && depth === 0) current = undefined;
  }
  return found.filter(({ tokens }) => tokens.includes('{'));
}

/** Whether the operation that will run only reads. When in doubt, it does not. */
export function isQuery(document: string, operationName?: string): boolean {
  const operations = definitions(document)
    .map(({ words }) => words)
    .filter(([kind, name]) => kind !== 'fragment' && (!operationName || name === operationName));
  return operations.length > 0 && operations.every(([kind = 'query']) => kind === 'query');
}

/**
 * Keeps only the first of a fragment's definitions, as a server refuses a second one.
 *
 * @throws `ConfigurationError` if two definitions of one name differ in more than white space.
 * @deprecated Use {@link gql}, which does this.
 */
export function dedupeGraphQLFragmentDefinitions(source: string): string {
  const seen = new Map<string, string>();
  let kept = '';
  let from = 0;
  for (const { words, tokens, start, end } of definitions(source)) {
    const [kind, name = ''] = words;
    if (kind !== 'fragment') continue;
    const text = tokens.join(' ');
    const first = seen.get(name);
    if (first === undefined) seen.set(name, text);
    else if (first === text) {
      kept += source.slice(from, start);
      from = end;
    } else
      throw new ConfigurationError(`The fragment "${name}"`, 'has two conflicting definitions');
  }
  return kept + source.slice(from);
}

/**
 * Marks a GraphQL document for editors, and gives it as a string with each fragment defined once.
 * Interpolate only fragments: users' text belongs in `variables`.
 */
export function gql(parts: TemplateStringsArray, ...fragments: string[]): string {
  return dedupeGraphQLFragmentDefinitions(String.raw({ raw: parts }, ...fragments));
}
